//! RESP, SMTP, memcached and syslog.

#[path = "../../examples/memcached_client/messages.rs"]
mod memcached;
#[path = "../../examples/resp_server/messages.rs"]
mod resp;
#[path = "../../examples/smtp_server/messages.rs"]
mod smtp;
#[path = "../../examples/syslog_receiver/messages.rs"]
mod syslog;

use fastrand::Rng;

use crate::support::{
    arbitrary_values_round_trip_or_are_refused, bytes, generated_inputs_round_trip, maybe, number,
    several, text,
};

#[test]
fn generated_resp() {
    generated_inputs_round_trip::<resp::Command>("resp.abnf", "request");
    generated_inputs_round_trip::<resp::Value>("resp.abnf", "value");
}

#[test]
fn generated_smtp() {
    generated_inputs_round_trip::<smtp::Command>("smtp.abnf", "known-command");
    generated_inputs_round_trip::<smtp::MailText>("smtp.abnf", "mail-data");
    generated_inputs_round_trip::<smtp::Reply>("smtp.abnf", "reply");
}

#[test]
fn generated_memcached() {
    generated_inputs_round_trip::<memcached::Request>("memcached.abnf", "request");
    generated_inputs_round_trip::<memcached::Response>("memcached.abnf", "response");
}

#[test]
fn generated_syslog() {
    generated_inputs_round_trip::<syslog::Record>("syslog.abnf", "SYSLOG-FRAME");
}

#[test]
fn arbitrary_resp_commands() {
    arbitrary_values_round_trip_or_are_refused(|random| {
        let words = several(random, |random| bytes(random, "word"));
        if random.bool() {
            let misfits = several(random, |random| bytes(random, "*1\r\n$1\r\na\r\n"));
            resp::Command::MultiBulk { words, misfits }
        } else {
            resp::Command::Inline { verb: maybe(random, |random| bytes(random, "GET")), words }
        }
    });
}

#[test]
fn arbitrary_resp_values() {
    fn value(random: &mut Rng) -> resp::Value {
        match random.u8(..6) {
            0 => resp::Value::SimpleString { text: bytes(random, "OK") },
            1 => resp::Value::SimpleError { text: bytes(random, "ERR no") },
            2 => resp::Value::Integer { number: (number(random) as i64).wrapping_neg() },
            3 => resp::Value::BulkString { content: bytes(random, "content") },
            4 => resp::Value::Array(several(random, value)),
            _ => resp::Value::Null,
        }
    }
    arbitrary_values_round_trip_or_are_refused(value);
}

#[test]
fn arbitrary_smtp_commands() {
    use smtp::Command::*;
    arbitrary_values_round_trip_or_are_refused(|random| {
        let (domain, string) = (text(random, "example.org"), text(random, "\"Ann Lee\""));
        let [address_literal, mailbox, parameters] = ["[192.0.2.1]", "ann@example.org", "SIZE=1"]
            .map(|usual| maybe(random, |random| text(random, usual)));
        match random.u8(..9) {
            0 => Ehlo { domain: maybe(random, |_| domain), address_literal },
            1 => Helo { domain },
            2 => Mail { mailbox, mail_parameters: parameters },
            3 => Rcpt { mailbox, rcpt_parameters: parameters },
            4 => Vrfy { string },
            5 => Expn { string },
            6 => Help { string: maybe(random, |_| string) },
            7 => Noop { string: maybe(random, |_| string) },
            _ => random.choice([Data, Rset, Quit]).unwrap(),
        }
    });
}

#[test]
fn arbitrary_smtp_mail() {
    arbitrary_values_round_trip_or_are_refused(|random| smtp::MailText {
        first_part: bytes(random, "Subject: a\r\n\r\n"),
        later_parts: several(random, |random| bytes(random, ".\r\ntext\r\n")),
    });
}

#[test]
fn arbitrary_smtp_replies() {
    arbitrary_values_round_trip_or_are_refused(|random| smtp::Reply {
        reply_code: random.u16(..1100),
        textstring: maybe(random, |random| text(random, "all is well")),
    });
}

#[test]
fn arbitrary_memcached_requests() {
    use memcached::{Request::*, Verb::*};
    arbitrary_values_round_trip_or_are_refused(|random| {
        let (key, noreply) = (bytes(random, "key"), random.bool());
        match random.u8(..5) {
            0 => Store {
                verb: random.choice([Set, Add, Replace, Append, Prepend]).unwrap(),
                key,
                flags: number(random) as u32,
                exptime: number(random) as i32,
                noreply,
                data: bytes(random, "data"),
            },
            1 => Get { keys: several(random, |random| bytes(random, "key")) },
            2 => Delete { key, noreply },
            3 => Incr { key, amount: number(random), noreply },
            _ => Quit,
        }
    });
}

#[test]
fn arbitrary_memcached_responses() {
    use memcached::Response::*;
    arbitrary_values_round_trip_or_are_refused(|random| {
        let (key, reason) = (bytes(random, "key"), text(random, "out of memory"));
        match random.u8(..6) {
            0 => Value { key, flags: number(random) as u32, data: bytes(random, "END\r\n") },
            1 => Counter { amount: number(random) },
            2 => Error { reason: maybe(random, |_| reason) },
            3 => ClientError { reason },
            4 => ServerError { reason },
            _ => random.choice([End, Stored, NotStored, NotFound, Deleted]).unwrap(),
        }
    });
}

#[test]
fn arbitrary_syslog_records() {
    let parameter = |random: &mut Rng| syslog::Parameter {
        name: text(random, "name"),
        value: text(random, r#"a \"value\""#),
    };
    let element = |random: &mut Rng| syslog::Element {
        id: text(random, "id@32473"),
        parameters: several(random, parameter),
    };
    arbitrary_values_round_trip_or_are_refused(|random| {
        let [time, host, app, process, kind] = ["2024-02-29T12:00:00.5Z", "host", "app", "1", "ID"]
            .map(|usual| maybe(random, |random| text(random, usual)));
        syslog::Record {
            priority: random.u8(..),
            version: random.u16(..1100),
            time,
            host,
            app,
            process,
            kind,
            elements: several(random, element),
            msg: maybe(random, |random| bytes(random, "text")),
        }
    });
}
