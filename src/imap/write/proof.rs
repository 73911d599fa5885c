//! Reads back a message that holds generic values.
//!
//! A generic name or word can spell anything: a known command, a number, `NIL`, half a section. Only
//! the grammar knows what it would be taken for.

use bytes::BytesMut;

use super::{LiteralMode, Writer};
use crate::imap::dialect;
use crate::imap::read::{Reader, check_ranges};
use crate::imap::types::{Command, CommandBody, Content, Data, FetchItem, Response, Text};
use crate::{Language, Limits, Profile, Scan};

/// Whether the lenient profile, or else `dialect`, reads what is written for `command` as equal.
pub(in crate::imap) fn command_survives(command: &Command<'_>, dialect: Option<&Language>) -> bool {
    let mut command = command.clone();
    if let CommandBody::Append(_, messages) = &mut command.body {
        messages.iter_mut().for_each(|message| leave_out(&mut message.content));
    }
    let mut bytes = BytesMut::new();
    Writer::new(&mut bytes, Some(LiteralMode::Plus)).command(&command);
    let mut languages = dialect.into_iter().chain([dialect::commands(Profile::Lenient)]);
    languages.any(|language| reads_as(language, &bytes, |reader| reader.command() == command))
}

/// As [`command_survives`].
pub(in crate::imap) fn response_survives(
    response: &Response<'_>,
    dialect: Option<&Language>,
) -> bool {
    let mut response = response.clone();
    if let Response::Data(Data::Fetch(_, items)) = &mut response {
        for item in items {
            if let FetchItem::Rfc822(content)
            | FetchItem::Rfc822Header(content)
            | FetchItem::Rfc822Text(content)
            | FetchItem::Section { content, .. }
            | FetchItem::Binary { content, .. } = item
            {
                leave_out(content);
            }
        }
    }
    let mut bytes = BytesMut::new();
    Writer::new(&mut bytes, None).response(&response);
    let mut languages = dialect.into_iter().chain([dialect::responses(Profile::Lenient)]);
    languages.any(|language| reads_as(language, &bytes, |reader| reader.response() == response))
}

/// Mail is counted, so it cannot change the parse. It may be large, or yet to come.
fn leave_out(content: &mut Option<Content<'_>>) {
    if let Some(content) = content {
        *content = Content::Plain(Text::default());
    }
}

fn reads_as(language: &Language, bytes: &[u8], is_equal: impl Fn(Reader<'_, '_>) -> bool) -> bool {
    let mut scanner = language.scanner();
    scanner.set_limits(Limits::default().max_frame(usize::MAX).max_depth(usize::MAX));
    let Ok(Scan::Complete(matched)) = scanner.scan_last(bytes) else { return false };
    matched.len() == bytes.len()
        && check_ranges(bytes, matched.marks()).is_ok()
        && is_equal(Reader::new(bytes, matched.marks()))
}
