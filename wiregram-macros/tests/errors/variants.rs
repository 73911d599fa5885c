use wiregram::Message;

#[derive(Message)]
#[abnf(text = "a = get / quit\nget = %x01\nquit = %x02", rule = "a")]
enum Misspelt {
    Gte,
    Qiut,
}

#[derive(Message)]
#[abnf(text = "a = get / quit\nget = %x01\nquit = %x02\nreply = %x03", rule = "a")]
enum Unreachable {
    Get,
    Quit,
    Reply,
}

#[derive(Message)]
#[abnf(text = "a = get / quit\nget = %x01\nquit = %x02", rule = "a")]
enum UncoveredRule {
    Get,
}

#[derive(Message)]
#[abnf(text = r#"a = "on" / "off""#, rule = "a")]
enum UncoveredString {
    On,
}

#[derive(Message)]
#[abnf(text = "a = get / 2DIGIT LF\nget = %x01", rule = "a")]
enum UncoveredSequence {
    Get,
}

#[derive(Message)]
#[abnf(text = "a = get / quit\nget = %x01\nquit = %x02", rule = "a")]
enum Twice {
    Get,
    Quit,
    #[abnf(rule = "get")]
    Fetch,
}

#[derive(Message)]
#[abnf(text = "a = get / quit\nget = key\nkey = ALPHA\nquit = %x02", rule = "a")]
enum InsideAnother {
    Get,
    Key,
    Quit,
}

#[derive(Message)]
#[abnf(text = "a = get quit\nget = %x01\nquit = %x02", rule = "a")]
enum Sequence {
    Get,
    Quit,
}

fn main() {}
