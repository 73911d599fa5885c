//! Fields that share their frame, and what is left in the buffer.

use bytes::{Bytes, BytesMut};
use tokio_util::codec::Decoder;
use wiregram::Message;
use wiregram::message::{Incoming, Text};

#[derive(Debug, PartialEq, Message)]
#[abnf(text = r#"
    line   = ping / count / pair
    ping   = "!" LF
    count  = "+" number LF
    pair   = key "=" value [ "," number ] ";" note [ "?" flag ] LF
    key    = *ALPHA
    value  = *ALPHA
    number = 1*DIGIT
    note   = *ALPHA
    flag   = "!"
"#)]
enum Line {
    Ping,
    Count { number: u8 },
    Pair { key: Bytes, value: Text, number: Option<u8>, note: String, flag: bool },
}

/// Every mix of empty and missing fields, between frames that share nothing.
fn lines() -> Vec<Line> {
    let pair = |bits: u8| {
        let text = |bit: u8, text| if bits >> bit & 1 == 1 { text } else { "" };
        Line::Pair {
            key: text(0, "key").into(),
            value: text(1, "value").into(),
            number: (bits & 4 != 0).then_some(7),
            note: text(3, "note").into(),
            flag: bits & 16 != 0,
        }
    };
    (0..32).flat_map(|bits| [pair(bits), Line::Ping, Line::Count { number: bits }]).collect()
}

#[test]
fn each_frame_leaves_the_buffer_whole_and_its_fields_are_not_copied() {
    let wire: Vec<u8> = lines().iter().flat_map(|line| line.to_bytes().unwrap()).collect();
    let (mut codec, mut incoming) = (Line::codec(), Line::codec().incoming());
    let (mut buffer, mut other) = (BytesMut::from(&wire[..]), BytesMut::from(&wire[..]));
    for line in lines() {
        let (before, frame) = (buffer.as_ptr_range(), line.to_bytes().unwrap());
        let left = buffer.len() - frame.len();
        let read = codec.decode(&mut buffer).unwrap().unwrap();
        if let Line::Pair { key, value, .. } = &read {
            for field in [key, value.as_bytes()] {
                assert!(field.is_empty() || before.contains(&field.as_ptr()), "{line:?}");
            }
        }
        assert!(
            matches!(incoming.decode(&mut other), Ok(Some(Incoming::Message(it))) if it == line)
        );
        assert_eq!((&read, buffer.len(), other.len()), (&line, left, left));
        assert_eq!(Line::parse(frame).unwrap(), line);
    }
}

#[test]
fn a_frame_with_a_bad_value_leaves_the_buffer_too() {
    for bad in ["+256\n", "a=b,256;c\n"] {
        let mut buffer = BytesMut::from(&*format!("{bad}!\n"));
        assert!(Line::codec().decode(&mut buffer).is_err());
        assert_eq!(buffer, "!\n");
    }
}

/// It compiles only while `Message` brings no such names into scope.
#[test]
fn a_trait_of_the_users_may_have_any_usual_name() {
    trait Own {
        const KIND: u8 = 1;
        fn schema() -> u8 {
            2
        }
        fn read(&self) -> u8 {
            3
        }
        fn write(&self) -> u8 {
            4
        }
        fn bytes(&self) -> u8 {
            5
        }
        fn value(&self) -> u8 {
            6
        }
    }
    impl Own for Line {}
    fn all<T: Message + Own>(it: T) -> [u8; 6] {
        [T::KIND, T::schema(), it.read(), it.write(), it.bytes(), it.value()]
    }
    assert_eq!(all(Line::Ping), [1, 2, 3, 4, 5, 6]);
}
