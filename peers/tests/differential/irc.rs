//! Against irc-proto, on recorded, generated and mutated lines.

use std::collections::BTreeMap;

use fastrand::Rng;
use irc_proto::message::Tag;
use wiregram::Profile::Lenient;
use wiregram::irc::Message;

use crate::irc_support::{PROFILES, codec, decode, generated, mutate, recorded};

/// Each way in which we mean to differ.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Difference {
    /// irc-proto keeps NUL and CR in any field; RFC 2812 bars them.
    BarredByte,
    /// irc-proto takes any word, or none, as the command, and an empty source.
    Malformed,
    /// irc-proto reads an empty command before a leading or repeated space; we pass over it.
    SpaceBeforeCommand,
    /// irc-proto joins all from the fourteenth middle parameter on; we keep them apart.
    ManyParameters,
    /// irc-proto keeps a tag with no key; we pass over it.
    KeylessTag,
    /// irc-proto keeps all but the last CR before LF; to us they are the line's end.
    DoubledCr,
}

/// Our fields in irc-proto's types, which interpret known commands and treat empty parts as absent.
fn convert(message: &Message) -> Option<irc_proto::Message> {
    let text = |bytes| str::from_utf8(bytes).unwrap();
    let owned = |bytes: &[u8]| String::from_utf8(bytes.to_vec()).unwrap();
    let tags = message.tags().map(|(key, value)| Tag(owned(key), Some(owned(&value)))).collect();
    let (source, params) = (message.raw_source().map(text), message.params().map(text).collect());
    irc_proto::Message::with_tags(Some(tags), source, message.command(), params).ok()
}

fn theirs(line: &str) -> Option<irc_proto::Message> {
    let mut message: irc_proto::Message = line.parse().ok()?;
    for Tag(_, value) in message.tags.get_or_insert_default() {
        value.get_or_insert_default();
    }
    Some(message)
}

/// Why the two differ on this line, judged without our parser.
fn excuse(line: &str, is_accepted: bool) -> Option<Difference> {
    let text = line.strip_suffix('\n')?.trim_end_matches('\r');
    let mut words = text.split(' ').filter(|word| !word.is_empty()).peekable();
    let tags = words.next_if(|word| word.starts_with('@'));
    let source = words.next_if(|word| word.starts_with(':'));
    let command = words.next().unwrap_or_default();
    let is_command = !command.is_empty() && command.bytes().all(|byte| byte.is_ascii_alphabetic())
        || command.len() == 3 && command.bytes().all(|byte| byte.is_ascii_digit());
    if !is_accepted {
        let is_malformed = !is_command || source == Some(":");
        let barred = text.contains(['\0', '\r']).then_some(Difference::BarredByte);
        return barred.or(is_malformed.then_some(Difference::Malformed));
    }
    if line.ends_with("\r\r\n") {
        return Some(Difference::DoubledCr);
    }
    let head: Vec<_> = [tags, source, Some(command)].into_iter().flatten().collect();
    let Some(params) = text.strip_prefix(&head.join(" ")) else {
        return Some(Difference::SpaceBeforeCommand);
    };
    if params.split(" :").next()?.matches(' ').count() >= 14 {
        return Some(Difference::ManyParameters);
    }
    tags?[1..].split(';').any(|tag| tag.starts_with('=')).then_some(Difference::KeylessTag)
}

#[test]
fn we_agree_with_irc_proto_but_for_the_listed_differences() {
    let mut random = Rng::with_seed(6);
    let generated = PROFILES.into_iter().flat_map(|profile| generated(profile, 6).take(2000));
    let (mut agreed, mut differences) = (0_usize, BTreeMap::<_, usize>::new());
    for mut input in recorded().cycle().take(6000).chain(generated) {
        for _ in 0..3 {
            // irc-proto reads only text.
            for line in String::from_utf8_lossy(&input).split_inclusive('\n') {
                let ours = decode(codec(Lenient), line.as_bytes(), usize::MAX).pop();
                let Some(ours) = ours.filter(|_| line.ends_with('\n')) else { continue };
                if ours.as_ref().ok().and_then(convert) == theirs(line) {
                    agreed += 1;
                } else {
                    let difference = excuse(line, ours.is_ok());
                    let difference = difference.unwrap_or_else(|| panic!("{line:?}: {ours:?}"));
                    *differences.entry(difference).or_default() += 1;
                }
            }
            mutate(&mut input, &mut random);
        }
    }
    assert_eq!(differences.len(), 6, "a listed difference never shows: {differences:?}");
    assert!(agreed > differences.values().sum(), "{agreed} against {differences:?}");
}
