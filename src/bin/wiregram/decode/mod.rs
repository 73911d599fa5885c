//! `wiregram decode`

mod pump;

mod http;
mod imap;
mod irc;

use wiregram::Profile;

use crate::input::InputOptions;
use crate::{Failure, Output};

#[derive(clap::Args)]
pub struct Options {
    /// The protocol and, where it matters, the direction
    protocol: Protocol,
    #[command(flatten)]
    input: InputOptions,
    /// Accept only what the RFCs allow [default for HTTP]
    #[arg(long, conflicts_with = "lenient")]
    strict: bool,
    /// Also accept what deployed peers send [default for IMAP and IRC]
    #[arg(long)]
    lenient: bool,
    /// For http-response: the methods of the requests being answered, in order (then GET)
    #[arg(long, value_name = "METHODS", value_delimiter = ',')]
    methods: Vec<String>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Protocol {
    /// HTTP/1.1, as a server reads it
    HttpRequest,
    /// HTTP/1.1, as a client reads it
    HttpResponse,
    /// IMAP, as a server reads it
    ImapCommand,
    /// IMAP, as a client reads it
    ImapResponse,
    /// IRC, in either direction
    Irc,
}

impl Options {
    /// The profile that the flags ask for, or else the protocol's own.
    fn profile(&self, default: Profile) -> Profile {
        match (self.strict, self.lenient) {
            (true, _) => Profile::Strict,
            (_, true) => Profile::Lenient,
            _ => default,
        }
    }
}

pub fn run(options: &Options, output: &mut Output) -> Result<(), Failure> {
    let input = options.input.open()?;
    match options.protocol {
        Protocol::HttpRequest => http::requests(options, input, output),
        Protocol::HttpResponse => http::responses(options, input, output),
        Protocol::ImapCommand => imap::commands(options, input, output),
        Protocol::ImapResponse => imap::responses(options, input, output),
        Protocol::Irc => irc::run(options, input, output),
    }
}
