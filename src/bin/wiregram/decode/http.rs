//! HTTP messages as JSON.

use serde_json::{Value, json};
use wiregram::Profile;
use wiregram::http::{ClientCodec, Fields, ServerCodec};

use super::Options;
use super::pump::Pump;
use crate::input::Input;
use crate::json::bytes;
use crate::{Failure, Output};

pub fn requests(options: &Options, input: Input, output: &mut Output) -> Result<(), Failure> {
    let codec = ServerCodec::new().with_profile(options.profile(Profile::Strict));
    let mut pump = Pump::new(input, codec);
    while let Some(request) = pump.next(output)? {
        output.line(&json!({
            "method": request.method(),
            "target": bytes(request.target()),
            "version": request.version().to_string(),
            "headers": pairs(request.headers()),
            "body": bytes(request.body()),
            "trailers": pairs(request.trailers()),
        }))?;
    }
    Ok(())
}

pub fn responses(options: &Options, input: Input, output: &mut Output) -> Result<(), Failure> {
    let codec = ClientCodec::new().with_profile(options.profile(Profile::Strict));
    let (mut pump, mut methods) = (Pump::new(input, codec), options.methods.iter());
    while !pump.codec.is_upgraded() {
        if pump.codec.unanswered() == 0 {
            pump.codec.expect_response(methods.next().map_or("GET", String::as_str));
        }
        let Some(response) = pump.next(output)? else { return Ok(()) };
        output.line(&json!({
            "version": response.version().to_string(),
            "status": response.status(),
            "reason": bytes(response.reason()),
            "headers": pairs(response.headers()),
            "body": bytes(response.body()),
            "trailers": pairs(response.trailers()),
        }))?;
    }
    if let Some(offset) = pump.leftover_offset(output)? {
        output.line(&json!({ "upgraded": { "offset": offset } }))?;
    }
    Ok(())
}

fn pairs(fields: &Fields) -> Value {
    fields.iter().map(|field| json!([field.name(), bytes(field.value())])).collect()
}
