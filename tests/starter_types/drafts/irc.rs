// A first draft, from `wiregram types`. Paths are relative to the crate's manifest.
// Left as bytes by --max-types: `host`, `key`, `dotted-name`.

use wiregram::Message;
use wiregram::message::Bytes;

#[derive(Clone, Debug, PartialEq, Message)]
#[abnf(file = "protocols/irc.abnf")]
pub enum Line {
    Message { tags: Option<Tags>, prefix: Option<Prefix>, command: Bytes, params: Params },
    Blank,
}

#[derive(Clone, Debug, PartialEq, Message)]
#[abnf(file = "protocols/irc.abnf")]
pub struct Tags {
    pub tag: Vec<Tag>,
}

#[derive(Clone, Debug, PartialEq, Message)]
#[abnf(file = "protocols/irc.abnf")]
pub struct Prefix {
    pub servername: Option<Hostname>,
    pub nickname: Option<Bytes>,
    pub user: Option<Bytes>,
    pub host: Option<Bytes>,
}

// Not kept, for want of a rule: `[":"]`.
#[derive(Clone, Debug, PartialEq, Message)]
#[abnf(file = "protocols/irc.abnf")]
pub struct Params {
    pub middle: Vec<Bytes>,
    pub trailing: Option<Bytes>,
}

#[derive(Clone, Debug, PartialEq, Message)]
#[abnf(file = "protocols/irc.abnf")]
pub struct Tag {
    pub key: Bytes,
    pub escaped_value: Option<Bytes>,
}

#[derive(Clone, Debug, PartialEq, Message)]
#[abnf(file = "protocols/irc.abnf")]
pub struct Hostname {
    pub dotted_name: Bytes,
}
