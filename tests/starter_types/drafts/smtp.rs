// A first draft, from `wiregram types`. Paths are relative to the crate's manifest.
// Left as bytes by --max-types: `Rcpt-parameters`, `String`, `address-literal`, `esmtp-param`,
// `A-d-l`, `Mailbox`.

use wiregram::Message;
use wiregram::message::Bytes;

#[derive(Clone, Debug, PartialEq, Message)]
#[abnf(file = "protocols/smtp.abnf")]
pub enum Command {
    Ehlo(Ehlo),
    Helo { domain: Domain },
    Mail { reverse_path: ReversePath, mail_parameters: Option<MailParameters> },
    Rcpt { forward_path: Option<Path>, rcpt_parameters: Option<Bytes> },
    Data,
    Rset,
    Vrfy { string: Bytes },
    Expn { string: Bytes },
    Help { string: Option<Bytes> },
    Noop { string: Option<Bytes> },
    Quit,
    Unknown(Bytes),
}

#[derive(Clone, Debug, PartialEq, Message)]
#[abnf(file = "protocols/smtp.abnf")]
pub enum Ehlo {
    Domain(Domain),
    AddressLiteral(Bytes),
}

#[derive(Clone, Debug, PartialEq, Message)]
#[abnf(file = "protocols/smtp.abnf")]
pub struct Domain {
    pub sub_domain: Vec<Bytes>,
}

#[derive(Clone, Debug, PartialEq, Message)]
#[abnf(file = "protocols/smtp.abnf")]
pub enum ReversePath {
    Path(Path),
    #[abnf(rule = "<>")]
    LessGreater,
}

#[derive(Clone, Debug, PartialEq, Message)]
#[abnf(file = "protocols/smtp.abnf")]
pub struct MailParameters {
    pub esmtp_param: Vec<Bytes>,
}

#[derive(Clone, Debug, PartialEq, Message)]
#[abnf(file = "protocols/smtp.abnf")]
pub struct Path {
    pub a_d_l: Option<Bytes>,
    pub mailbox: Bytes,
}
