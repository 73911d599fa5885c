//! A protocol of lines and counted bytes.

use bytes::Bytes;
use wiregram::{ErrorKind, Message};

use crate::{both_ways, refused};

#[derive(Clone, Debug, PartialEq, Message)]
#[abnf(file = "tests/messages/grammars/store.abnf", recover = "rest-of-line")]
pub enum Request {
    Store {
        verb: Verb,
        key: Bytes,
        flags: u32,
        noreply: bool,
        data: Bytes,
    },
    Get {
        #[abnf(rule = "key")]
        keys: Vec<Bytes>,
    },
    Quit,
}

#[derive(Clone, Copy, Debug, PartialEq, Message)]
#[abnf(file = "tests/messages/grammars/store.abnf")]
pub enum Verb {
    Set,
    Add,
}

pub fn store(key: &[u8], data: &[u8]) -> Request {
    Request::Store {
        verb: Verb::Set,
        key: key.to_vec().into(),
        flags: 7,
        noreply: false,
        data: data.to_vec().into(),
    }
}

#[test]
fn variants_and_fields_stand_for_rules() {
    both_ways(store(b"k", b"a\r\nb"), "set k 7 4\r\na\r\nb\r\n");
    both_ways(
        Request::Store {
            verb: Verb::Add,
            key: "k".into(),
            flags: u32::MAX,
            noreply: true,
            data: "".into(),
        },
        "add k 4294967295 0 noreply\r\n\r\n",
    );
    both_ways(Request::Get { keys: vec!["a".into(), "b".into()] }, "get a b\r\n");
    both_ways(Request::Quit, "quit\r\n");
    both_ways(Verb::Add, "add");
}

#[test]
fn a_size_grows_with_its_data() {
    for size in [9, 10, 99, 100, 999] {
        let data = "x".repeat(size);
        both_ways(store(b"k", data.as_bytes()), format!("set k 7 {size}\r\n{data}\r\n"));
    }
    refused(store(b"k", &[0; 1000]), "`size` cannot hold the size");
}

#[test]
fn what_would_read_back_otherwise_is_refused() {
    refused(store(b"k 1 0\r\n\r\nquit\r\nset k", b""), "`key`");
    refused(store(b"", b""), "`key`");
    refused(
        Request::Get { keys: vec!["a b".into()] },
        "`keys` would be read back as something else",
    );
    refused(Request::Get { keys: vec![] }, "`keys` has fewer values");
}

#[test]
fn a_number_that_does_not_fit_is_invalid_at_its_offset() {
    let error = Request::parse("set k 4294967296 0\r\n\r\n").unwrap_err();
    assert_eq!(
        (error.kind(), error.offset(), error.rule()),
        (ErrorKind::Invalid, 6, Some("flags"))
    );
}

#[test]
fn bytes_are_not_copied() {
    let wire = Bytes::from("set k 7 2\r\nhi\r\n".to_owned());
    let Request::Store { data, .. } = Request::parse(&wire).unwrap() else { panic!() };
    assert_eq!(data.as_ptr(), wire[11..].as_ptr());
}

#[test]
fn a_type_that_leaves_something_out_decodes_and_says_what() {
    #[derive(Debug, PartialEq, Message)]
    #[abnf(file = "tests/messages/grammars/store.abnf")]
    struct Store {
        key: String,
        data: Vec<u8>,
    }
    let store = Store::parse("add k 7 1\r\nx\r\n").unwrap();
    assert_eq!(store, Store { key: "k".into(), data: b"x".into() });
    refused(store, "`flags` is missing");
}

#[test]
fn nothing_is_allocated_that_the_type_does_not_ask_for() {
    let (wire, mut buffer) =
        (Bytes::from("set k 7 2\r\nhi\r\n"), bytes::BytesMut::with_capacity(1000));
    let mut round = || Request::parse(&wire).unwrap().encode(&mut buffer).unwrap();
    round();
    round();
    assert_eq!(allocation_counter::measure(round).count_total, 0);
}
