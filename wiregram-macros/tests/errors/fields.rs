use wiregram::Message;

#[derive(Message)]
#[abnf(text = "a = key LF\nkey = ALPHA", rule = "a")]
struct Misspelt {
    kye: String,
}

#[derive(Message)]
#[abnf(text = "a = LF\nkey = ALPHA", rule = "a")]
struct Unreachable {
    key: String,
}

#[derive(Message)]
#[abnf(text = "a = [key] LF\nkey = ALPHA", rule = "a")]
struct MayBeMissing {
    key: String,
}

#[derive(Message)]
#[abnf(text = "a = 1*key 1*n\nkey = ALPHA\nn = DIGIT", rule = "a")]
struct MayRepeat {
    key: String,
    n: Option<u8>,
}

#[derive(Message)]
#[abnf(text = "a = key LF\nkey = ALPHA", rule = "a")]
struct OneTooMany {
    key: String,
    #[abnf(rule = "key")]
    second: String,
}

#[derive(Message)]
#[abnf(text = "a = n n\nn = DIGIT", rule = "a")]
struct UnlikeTypes {
    n: u8,
    #[abnf(rule = "n")]
    second: String,
}

#[derive(Message)]
#[abnf(text = "a = pair LF\npair = key DIGIT\nkey = ALPHA", rule = "a")]
struct InsideAnother {
    pair: String,
    key: String,
}

#[derive(Message)]
#[abnf(text = "a = key LF\nkey = ALPHA", rule = "a")]
struct WholeAndPart {
    a: String,
    key: String,
}

#[derive(Message)]
#[abnf(text = "a = ALPHA", rule = "a")]
struct OptionalWhole {
    a: Option<String>,
}

#[derive(Message)]
#[abnf(text = "a = 2ALPHA", rule = "a")]
struct Nameless([u8; 1], [u8; 1]);

#[derive(Message)]
#[abnf(text = "a = [n] LF\nn = DIGIT", rule = "a")]
struct FlagWithFormat {
    #[abnf(hex)]
    n: bool,
}

#[derive(Message)]
#[abnf(text = "a = LF / key endless\nkey = ALPHA\nendless = SP endless", rule = "a")]
struct NeverMatched {
    key: Option<String>,
}

macro_rules! doubled {
    ($name:ident [] $($fields:tt)*) => {
        #[derive(Message)]
        #[abnf(text = "a = LF", rule = "a")]
        struct $name($($fields)* u8);
    };
    ($name:ident [$_:tt $($more:tt)*] $($fields:tt)*) => {
        doubled!($name [$($more)*] $($fields)* $($fields)*);
    };
}

doubled!(TooWide [1 2 3 4 5 6 7 8 9 10 11 12] u8,);

fn main() {}
