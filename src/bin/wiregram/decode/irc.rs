//! IRC messages as JSON.

use serde_json::{Map, Value, json};
use wiregram::Profile;
use wiregram::irc::{Codec, Message};

use super::Options;
use super::pump::Pump;
use crate::input::Input;
use crate::json::bytes;
use crate::{Failure, Output};

pub fn run(options: &Options, input: Input, output: &mut Output) -> Result<(), Failure> {
    let mut pump = Pump::new(input, Codec::new().with_profile(options.profile(Profile::Lenient)));
    while let Some(line) = pump.next(output)? {
        match line {
            Ok(message) => output.line(&to_json(&message))?,
            Err(refusal) => output.refusal(&refusal)?,
        }
    }
    Ok(())
}

fn to_json(message: &Message) -> Value {
    let tags: Map<_, _> = message.tags().map(|(key, value)| (name(key), bytes(value))).collect();
    json!({
        "tags": tags,
        "source": message.raw_source().map(bytes),
        "command": message.command(),
        "params": message.params().map(bytes).collect::<Value>(),
    })
}

/// A name in JSON must be a string. No key holds `=`, so this form of the others collides with none.
fn name(key: &[u8]) -> String {
    match bytes(key) {
        Value::String(text) => text,
        encoded => format!("base64={}", encoded["base64"].as_str().unwrap_or_default()),
    }
}
