// A first draft, from `wiregram types`. Paths are relative to the crate's manifest.
// Left as bytes, since some of their parts have no rule: `mode`.

use wiregram::Message;
use wiregram::message::Bytes;

#[derive(Clone, Debug, PartialEq, Message)]
#[abnf(file = "tests/starter_types/awkward.abnf", rule = "message")]
pub struct MessageRule {
    pub r#type: Type,
    pub self_: SelfRule,
    pub urgent: bool,
    pub option: OptionRule,
    pub range: Range,
    pub mode: Bytes,
    pub flag: Vec<u16>,
}

#[derive(Clone, Debug, PartialEq, Message)]
#[abnf(file = "tests/starter_types/awkward.abnf")]
pub enum Type {
    #[abnf(rule = "a")]
    A,
    #[abnf(rule = "A")]
    A2,
    #[abnf(rule = "2xx")]
    Is2xx,
    #[abnf(rule = "<=")]
    LessEqual,
    #[abnf(rule = "self")]
    SelfRule,
    #[abnf(rule = " ")]
    Blank,
}

#[derive(Clone, Debug, PartialEq, Message)]
#[abnf(file = "tests/starter_types/awkward.abnf", rule = "self")]
pub enum SelfRule {
    Box { self_: Option<Box<SelfRule>>, result: i64 },
    Leaf(Bytes),
}

#[derive(Clone, Debug, PartialEq, Message)]
#[abnf(file = "tests/starter_types/awkward.abnf", rule = "option")]
pub enum OptionRule {
    // Not kept, for want of a rule: `["!"]`.
    AbC {
        #[abnf(hex)]
        colour: u32,
    },
    #[abnf(rule = "a-bc")]
    ABc {
        #[abnf(hex)]
        colour: u32,
        #[abnf(rule = "colour", hex)]
        colour_2: u32,
    },
}

#[derive(Clone, Debug, PartialEq, Message)]
#[abnf(file = "tests/starter_types/awkward.abnf")]
pub struct Range {
    pub bound: u8,
    #[abnf(rule = "bound")]
    pub bound_2: Option<u8>,
}
