use wiregram::Message;

#[derive(Message)]
#[abnf(text = "a = head LF\nhead = OCTET", rule = "a")]
struct SomeWithout {
    #[abnf(rule = "head", bits = 0)]
    last: bool,
    head: u8,
}

#[derive(Message)]
#[abnf(text = "a = *head LF\nhead = OCTET", rule = "a")]
struct Repeated {
    #[abnf(rule = "head", bits = 0)]
    last: bool,
}

#[derive(Message)]
#[abnf(text = "a = OCTET", rule = "a")]
struct Overlapping {
    #[abnf(bits = 0..4)]
    low: u8,
    #[abnf(bits = 3..8)]
    high: u8,
}

#[derive(Message)]
#[abnf(text = "a = 2OCTET", rule = "a")]
struct TwoFormats {
    #[abnf(be, bits = 0..8)]
    low: u8,
    #[abnf(le, bits = 8..16)]
    high: u8,
}

#[derive(Message)]
#[abnf(text = "a = OCTET", rule = "a")]
struct WideFlag {
    #[abnf(bits = 0..2)]
    last: bool,
}

#[derive(Message)]
#[abnf(text = "a = OCTET", rule = "a")]
struct Optional {
    #[abnf(bits = 0..2)]
    low: Option<u8>,
}

fn main() {}
