use wiregram::Message;

#[derive(Message)]
struct NoGrammar;

#[derive(Message)]
#[abnf(text = "a = LF", file = "a.abnf")]
struct TwoGrammars;

#[derive(Message)]
#[abnf(text = "a = LF", rule = "a", rule = "b")]
struct TwoRules;

#[derive(Message)]
#[abnf(text = "a = LF", start = "a")]
struct UnknownKey;

#[derive(Message)]
#[abnf(text = "a = LF", rule = a)]
struct NoString;

#[derive(Message)]
#[abnf(text = "a = LF")]
struct Borrowed<'a>(&'a str);

#[derive(Message)]
#[abnf(text = "a = LF")]
enum NoVariants {}

#[derive(Message)]
#[abnf(text = "a = LF")]
union Union {
    byte: u8,
}

#[derive(Message)]
#[abnf(text = "a = LF")]
enum FormatOnVariant {
    #[abnf(be)]
    A(u8),
}

#[derive(Message)]
#[abnf(text = "a = LF")]
struct UnknownFormat(#[abnf(octal)] u8);

#[derive(Message)]
#[abnf(text = "a = LF")]
struct TwoFormats(#[abnf(be, le)] u8);

#[derive(Message)]
#[abnf(text = "a = LF")]
struct BitsDownwards(#[abnf(bits = 7..4)] u8);

#[derive(Message)]
#[abnf(text = "a = LF")]
struct BitTooHigh(#[abnf(bits = 64)] bool);

#[derive(Message)]
#[abnf(text = "a = LF")]
struct OnlyEncode(#[abnf(encode = u8::to_string)] u8);

#[derive(Message)]
#[abnf(text = "a = LF")]
struct DecodeWithFormat(#[abnf(hex, decode = read)] u8);

fn main() {}
