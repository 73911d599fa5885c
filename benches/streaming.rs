//! 300 MB through a streamed rule, with the default limits: `cargo bench --bench streaming`.

mod support;

use bytes::BytesMut;
use support::server::field;
use support::timed;
use tokio_util::codec::Decoder;
use wiregram::{Event, Grammar, Language};

const SIZE: usize = 300_000_000;
const READ: usize = 50_000;

const GRAMMAR: &str = r#"
    counted   = size LF bytes LF
    bytes     = <size(OCTET)>
    region    = size LF <rest in size octets> LF
    rest      = *OCTET
    delimited = size LF text end
    text      = <any OCTET until end>
    end       = LF <same size>
    size      = 1*DIGIT
"#;

/// The most that the process has had resident so far, in MiB. Only Linux tells.
fn peak_memory() -> Option<f64> {
    Some(field(&std::fs::read_to_string("/proc/self/status").ok()?, "VmHWM:")? / 1024.0)
}

fn report(start: &str, streamed: &str, end: &str) {
    let grammar = Grammar::from_abnf(GRAMMAR).unwrap();
    let language = Language::builder(&grammar).start(start).stream([streamed]).build().unwrap();
    let (head, mut content) = (format!("{SIZE}\n"), vec![0; READ]);
    fastrand::Rng::with_seed(1).fill(&mut content);
    let reads = std::iter::repeat_n(&content[..], SIZE / READ);

    let (mut codec, mut buffer) = (language.codec().events(), BytesMut::new());
    let (mut passed, mut frames) = (0, 0);
    let time = timed(|| {
        for read in [head.as_bytes()].into_iter().chain(reads).chain([end.as_bytes()]) {
            buffer.extend_from_slice(read);
            while let Some(event) = codec.decode(&mut buffer).unwrap() {
                match event {
                    Event::Piece(piece) => passed += piece.len(),
                    Event::Frame(_) => frames += 1,
                    _ => {}
                }
            }
        }
    });
    assert_eq!((passed, frames), (SIZE, 1));
    let peak = peak_memory().map_or("unknown".to_owned(), |peak| format!("{peak:.1}"));
    println!("| {start} | {:.1} | {peak} |", SIZE as f64 / time.as_nanos() as f64);
}

fn main() {
    println!("| rule | GB a second | peak of the process so far, MiB |\n|{}", " --- |".repeat(3));
    report("counted", "bytes", "\n");
    report("region", "rest", "\n");
    report("delimited", "text", &format!("\n{SIZE}"));
}
