//! Our codecs against other parsers, with the inputs and drivers of each codec's own tests.

mod http;
mod imap;
mod irc;

#[expect(dead_code, reason = "the codec's own tests use the rest")]
#[path = "../../../tests/http/support.rs"]
mod http_support;
#[expect(dead_code, reason = "the codec's own tests use the rest")]
#[path = "../../../tests/imap/support.rs"]
mod imap_support;
#[expect(dead_code, reason = "the codec's own tests use the rest")]
#[path = "../../../tests/irc/support.rs"]
mod irc_support;
