use wiregram::Message;

#[derive(Message)]
#[abnf(text = "a = key n\nkey = ALPHA\nn = DIGIT")]
struct Key(String);

#[derive(Message)]
#[abnf(text = "a = key n\nkey = ALPHA\nn = DIGIT", rule = "a")]
struct WrongRule {
    key: Key,
    n: Key,
}

fn main() {
    let _ = WrongRule::parse("a1");
}
