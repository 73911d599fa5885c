//! What an SMTP client sends, and what it gets back.

use bytes::Bytes;
use wiregram::{Message, message::Text};

#[derive(Clone, Debug, PartialEq, Message)]
#[abnf(file = "protocols/smtp.abnf", rule = "known-command", recover = "rest-of-line")]
pub enum Command {
    Ehlo { domain: Option<Text>, address_literal: Option<Text> },
    Helo { domain: Text },
    Mail { mailbox: Option<Text>, mail_parameters: Option<Text> },
    Rcpt { mailbox: Option<Text>, rcpt_parameters: Option<Text> },
    Data,
    Rset,
    Vrfy { string: Text },
    Expn { string: Text },
    Help { string: Option<Text> },
    Noop { string: Option<Text> },
    Quit,
}

/// It has no recovery: the rest of a bad mail must not be read as commands.
#[derive(Clone, Debug, PartialEq, Message)]
#[abnf(file = "protocols/smtp.abnf")]
pub struct MailText {
    pub first_part: Bytes,
    #[abnf(rule = "later-part")]
    pub later_parts: Vec<Bytes>,
}

#[derive(Clone, Debug, PartialEq, Message)]
#[abnf(file = "protocols/smtp.abnf")]
pub struct Reply {
    pub reply_code: u16,
    pub textstring: Option<Text>,
}
