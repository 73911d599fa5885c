//! A grammar that takes rules from a folder of RFCs.

use wiregram::Message;

use crate::{both_ways, refused};

#[derive(Debug, PartialEq, Message)]
#[abnf(
    text = r#"hello = "HELLO " full-name CRLF ; full-name is defined in RFC 99001"#,
    rfcs = "tests/messages/rfcs"
)]
struct Hello {
    full_name: String,
}

#[test]
fn a_field_is_read_and_checked_by_the_rules_of_two_rfcs() {
    both_ways(Hello { full_name: "ann.lee".into() }, "HELLO ann.lee\r\n");
    refused(Hello { full_name: "ann.7".into() }, "full");
}
