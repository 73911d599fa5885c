//! IMAP messages as JSON.

mod command;
mod fetch;
mod response;
mod values;

use wiregram::Profile;
use wiregram::imap::{ClientCodec, FromClient, FromServer, ServerCodec};

use super::Options;
use super::pump::Pump;
use crate::input::Input;
use crate::{Failure, Output};

pub fn commands(options: &Options, input: Input, output: &mut Output) -> Result<(), Failure> {
    let codec = ServerCodec::new().with_profile(options.profile(Profile::Lenient));
    let mut pump = Pump::new(input, codec);
    while let Some(item) = pump.next(output)? {
        match item {
            FromClient::Command(frame) => output.line(&command::command(&frame.command()))?,
            FromClient::Continuation(line) => output.line(&command::continuation(&line))?,
            FromClient::Refusal(refusal) => output.refusal(refusal.error())?,
            _ => {}
        }
    }
    Ok(())
}

pub fn responses(options: &Options, input: Input, output: &mut Output) -> Result<(), Failure> {
    let codec = ClientCodec::new().with_profile(options.profile(Profile::Lenient));
    let mut pump = Pump::new(input, codec);
    while let Some(item) = pump.next(output)? {
        match item {
            FromServer::Response(frame) => output.line(&response::response(&frame.response()))?,
            FromServer::Refusal(refusal) => output.refusal(refusal.error())?,
            _ => {}
        }
    }
    Ok(())
}
