//! Sizes, regions, bits and conditions.

use bytes::Bytes;
use wiregram::Message;

use crate::{both_ways, refused};

#[derive(Debug, PartialEq, Message)]
#[abnf(file = "tests/messages/grammars/binary.abnf")]
enum Packet {
    Row(Vec<Column>),
    Publish {
        #[abnf(rule = "head", bits = 0)]
        retain: bool,
        topic: String,
        #[abnf(be)]
        id: Option<u16>,
        payload: Bytes,
    },
    Frame {
        payload: Bytes,
    },
    Words {
        #[abnf(rule = "word", le)]
        words: Vec<i16>,
    },
}

#[derive(Debug, PartialEq, Message)]
#[abnf(file = "tests/messages/grammars/binary.abnf")]
enum Column {
    Absent,
    Present { cell: Bytes },
}

#[test]
fn regions_and_counts_are_worked_out() {
    both_ways(Packet::Row(vec![]), b"D\0\0\0\x06\0\0");
    both_ways(
        Packet::Row(vec![Column::Present { cell: "ab".into() }, Column::Absent]),
        b"D\0\0\0\x10\0\x02\0\0\0\x02ab\xFF\xFF\xFF\xFF",
    );
}

#[test]
fn arithmetic_is_inverted() {
    both_ways(Packet::Words { words: vec![1, -2] }, b"W03\x01\0\xFE\xFF");
    refused(Packet::Words { words: vec![0; 255] }, "`total` cannot hold");
}

#[test]
fn a_condition_sets_the_bits_that_no_field_gives() {
    let publish = |retain, id, payload: &[u8]| Packet::Publish {
        retain,
        topic: "t".into(),
        id,
        payload: payload.to_vec().into(),
    };
    both_ways(publish(true, None, b"hi"), b"\x31\x05\0\x01thi");
    both_ways(publish(false, Some(258), b"hi"), b"\x32\x07\0\x01t\x01\x02hi");
    both_ways(publish(false, None, &[7; 200]), [&b"\x30\xCB\x01\0\x01t"[..], &[7; 200]].concat());
}

#[test]
fn the_first_form_of_a_length_that_fits_is_taken() {
    both_ways(
        Packet::Frame { payload: vec![1; 125].into() },
        [&b"\x82\x7D"[..], &[1; 125]].concat(),
    );
    both_ways(
        Packet::Frame { payload: vec![1; 126].into() },
        [&b"\x82\x7E\0\x7E"[..], &[1; 126]].concat(),
    );
    refused(Packet::Frame { payload: vec![1; 65536].into() }, "cannot hold the size");
}

#[test]
fn fields_share_the_bits_of_a_number() {
    #[derive(Debug, PartialEq, Message)]
    #[abnf(text = "flags = 2OCTET")]
    struct Flags {
        #[abnf(bits = 15)]
        is_response: bool,
        #[abnf(bits = 11..15)]
        opcode: u8,
        #[abnf(bits = 0..=3)]
        code: u8,
    }
    both_ways(Flags { is_response: true, opcode: 2, code: 3 }, b"\x90\x03");
    refused(Flags { is_response: true, opcode: 16, code: 3 }, "does not fit its bits");
}

#[test]
fn a_bit_pattern_holds_just_the_bytes_that_fit() {
    for (mask, value) in (0..=255u8).flat_map(|mask| [(mask, 0x5A & mask), (mask, 0xA5 & mask)]) {
        let mut grammar = wiregram::Grammar::new();
        grammar.define("s", wiregram::expr::bits(mask, value)).unwrap();
        let language = grammar.compile("s", []).unwrap();
        assert!(
            (0..=255u8)
                .all(|byte| language.scan_exact(0, &[byte]).is_ok() == (byte & mask == value))
        );
    }
}

#[test]
fn integers_have_every_format() {
    #[derive(Debug, PartialEq, Message)]
    #[abnf(text = r#"
        numbers = big little wide short decimal ";" hex
        big     = 4OCTET
        little  = 3OCTET
        wide    = 16OCTET
        short   = *%x80-FF %x00-7F
        decimal = [ "-" ] 2*DIGIT
        hex     = 1*( DIGIT / %x41-46 )
    "#)]
    struct Numbers {
        #[abnf(be)]
        big: i32,
        #[abnf(le)]
        little: u32,
        #[abnf(be)]
        wide: u128,
        #[abnf(varint)]
        short: u64,
        decimal: i8,
        #[abnf(hex)]
        hex: u16,
    }
    let numbers = || Numbers {
        big: -2,
        little: 0x010203,
        wide: u128::MAX,
        short: 300,
        decimal: -128,
        hex: 0xBEEF,
    };
    both_ways(
        numbers(),
        [&b"\xFF\xFF\xFF\xFE\x03\x02\x01"[..], &[0xFF; 16], b"\xAC\x02-128;BEEF"].concat(),
    );
    assert!(Numbers { decimal: 5, ..numbers() }.to_bytes().unwrap().ends_with(b"05;BEEF"));
    refused(Numbers { little: 1 << 24, ..numbers() }, "cannot encode");
}
