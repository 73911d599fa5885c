use wiregram::Message;

#[derive(Message)]
#[abnf(text = "line = word LF\nword = 1*( ALPHA")]
struct Unclosed;

#[derive(Message)]
#[abnf(text = "line = wrod LF\nword = 1*ALPHA", rule = "line")]
struct Undefined;

#[derive(Message)]
#[abnf(text = "line = <a few words> LF", rule = "line")]
struct Prose;

#[derive(Message)]
#[abnf(text = "line = <size(OCTET)>\nsize = DIGIT", rule = "line")]
struct NoSizeBefore;

#[derive(Message)]
#[abnf(file = "missing.abnf")]
struct MissingFile;

#[derive(Message)]
#[abnf(text = "line = LF", overlay = "missing.abnf")]
struct MissingOverlay;

#[derive(Message)]
#[abnf(text = "request = LF")]
struct Requets;

#[derive(Message)]
#[abnf(text = "status-line = LF", rule = "status_line")]
struct MisspeltRule;

#[derive(Message)]
#[abnf(text = "line = LF\nrest = *OCTET LF", rule = "line", recover = "rset")]
struct MisspeltRecovery;

#[derive(Message)]
#[abnf(text = "line = <same boundary>\nboundary = 1*ALPHA", rule = "line", given = "border")]
struct MisspeltGiven;

fn main() {
    // A type with a mistake adds no error where it is used.
    let _ = Unclosed::parse("").map(|value| value.to_bytes());
}
