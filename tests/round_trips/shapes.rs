//! Small grammars in which values can be misread. The quick way must write what the machine does.

use std::fmt::Debug;

use bytes::BytesMut;
use fastrand::Rng;
use wiregram::Message;
use wiregram::message::__private::write_by_machine;

use crate::support::{is_quick, maybe, number, several};

trait Arbitrary {
    fn arbitrary(random: &mut Rng) -> Self;
}

/// Short words with the grammars' delimiters in them, or a run whose length is at the edge of a size.
impl Arbitrary for String {
    fn arbitrary(random: &mut Rng) -> Self {
        const EDGES: [usize; 14] = [9, 10, 15, 16, 17, 99, 100, 125, 126, 127, 128, 251, 255, 256];
        let alphabet =
            random.choice(["ab", "a", "01", "a1", "ab1 =,:-\"\\\n\0"]).unwrap().as_bytes();
        let length =
            if random.u8(..8) == 0 { random.choice(EDGES).unwrap() } else { random.usize(..4) };
        (0..length).map(|_| char::from(*random.choice(alphabet).unwrap())).collect()
    }
}

impl Arbitrary for bool {
    fn arbitrary(random: &mut Rng) -> Self {
        random.bool()
    }
}

impl<T: Arbitrary> Arbitrary for Option<T> {
    fn arbitrary(random: &mut Rng) -> Self {
        maybe(random, T::arbitrary)
    }
}

impl<T: Arbitrary> Arbitrary for Vec<T> {
    fn arbitrary(random: &mut Rng) -> Self {
        several(random, T::arbitrary)
    }
}

macro_rules! numbers {
    ($($integer:ty),*) => {$(
        impl Arbitrary for $integer {
            fn arbitrary(random: &mut Rng) -> Self {
                if random.bool() { random.u8(..4) as Self } else { number(random) as Self }
            }
        }
    )*};
}

numbers!(u8, u16, u32, u64, i8, i16, i64);

/// Of the values that can be written at all, this many in a hundred must take the quick way.
#[track_caller]
fn both_ways_agree<T: Message + Arbitrary + Debug>(percent: std::ops::RangeInclusive<usize>) {
    let (mut random, mut written, mut quick) = (Rng::with_seed(1), 0, 0);
    for _ in 0..2000 {
        let value = T::arbitrary(&mut random);
        quick += usize::from(is_quick(&value));
        written += usize::from(write_by_machine(&value, &mut BytesMut::new()).is_ok());
    }
    assert!(written >= 20, "only {written} can be written");
    assert!(percent.contains(&(100 * quick / written)), "{quick} of {written} were quick");
}

/// A test for each line: its name, the share of quick values, the rule `message` and others, and the fields.
/// The derive's name comes with them, so that its code is as hygienic as they are.
macro_rules! shapes {
    ($derive:tt; $($test:ident: $percent:expr, $text:literal, { $($fields:tt)* })*) => {$(
        #[test]
        fn $test() {
            shapes!(@type $derive, $text, $($fields)*);
            both_ways_agree::<Shape>($percent);
        }
    )*};
    (@type $derive:tt, $text:literal, $($(#[$how:meta])* $field:ident: $type:ident $(<$of:ident>)?),*) => {
        #[derive(Debug, PartialEq, $derive)]
        #[abnf(text = $text, rule = "message")]
        struct Shape {
            $($(#[$how])* $field: $type $(<$of>)?),*
        }

        impl Arbitrary for Shape {
            fn arbitrary(random: &mut Rng) -> Self {
                Self { $($field: Arbitrary::arbitrary(random)),* }
            }
        }
    };
}

const ALL: std::ops::RangeInclusive<usize> = 100..=100;
const MOST: std::ops::RangeInclusive<usize> = 60..=100;
const ANY: std::ops::RangeInclusive<usize> = 0..=100;
const NONE: std::ops::RangeInclusive<usize> = 0..=0;

shapes! {
    Message;

    words: ALL, "message = a SP b LF\na = 1*VCHAR\nb = *( VCHAR / SP )", { a: String, b: String }
    bounded_words: ALL, "message = a SP b\na = 2*127VCHAR\nb = *16VCHAR", { a: String, b: String }
    a_value_may_hold_its_separator: MOST, "message = a \"=\" b LF\na = 1*VCHAR\nb = *VCHAR", { a: String, b: String }
    a_value_may_hold_its_end: ANY, "message = 1*( a LF ) %x00\na = *%x01-FF", { a: Vec<String> }
    a_list_may_hold_its_commas: MOST, "message = a *( \",\" a )\na = *VCHAR", { a: Vec<String> }
    the_last_of_a_list_is_kept_back: ALL, "message = *( a \",\" ) a \".\"\na = 1*ALPHA", { a: Vec<String> }
    optional_space_swallows_a_value: MOST, "message = a \":\" *SP b *SP LF\na = 1*ALPHA\nb = *( SP / VCHAR )", { a: String, b: String }
    nothing_keeps_two_values_apart: ANY, "message = a b\na = *ALPHA\nb = *( ALPHA / DIGIT )", { a: String, b: String }
    only_optional_space_keeps_them_apart: ANY, "message = a *SP b\na = 1*DIGIT\nb = 1*VCHAR", { a: u8, b: String }
    an_empty_value_is_no_value: MOST, "message = \"(\" ( \"\" / a ) \")\"\na = *ALPHA", { a: Option<String> }
    no_value_is_an_empty_value: ANY, "message = \"(\" [ a ] \")\"\na = *ALPHA", { a: Option<String> }
    empty_values_repeat: ANY, "message = *a LF\na = *1ALPHA", { a: Vec<String> }
    an_option_swallows_its_neighbour: ANY, "message = \"x\" [ SP a ] [ SP b ] LF\na = 1*ALPHA\nb = 1*VCHAR", { a: Option<String>, b: Option<String> }
    a_flag_is_spelt_like_a_value: ANY, "message = \"x\" [ SP on ] *( SP a )\non = \"a\"\na = 1*ALPHA", { on: bool, a: Vec<String> }
    a_dash_is_no_value: MOST, "message = ( \"-\" / a ) SP ( \"-\" / b )\na = 1*VCHAR\nb = 1*9VCHAR", { a: Option<String>, b: Option<String> }
    escapes: ALL, "message = DQUOTE a DQUOTE b\na = *( %x20-21 / %x23-5B / %x5D-7E / \"\\\" VCHAR )\nb = *VCHAR", { a: String, b: String }
    two_lists_take_turns: ALL, "message = *( a \",\" / b \":\" ) LF\na = 1*ALPHA\nb = 1*DIGIT", { a: Vec<String>, b: Vec<u16> }
    a_bounded_list: ALL, "message = 1*2( a \",\" ) \";\" *40( b \",\" )\na = 1*ALPHA\nb = 1*DIGIT", { a: Vec<String>, b: Vec<u64> }
    fields_share_a_rule: ALL, "message = n %xFF n [ %xFF n ]\nn = 1*%x00-7F", { #[abnf(rule = "n", hex)] a: u16, #[abnf(rule = "n", be)] b: u16, #[abnf(rule = "n", hex)] c: Option<u16> }
    a_keyword_is_no_name: ALL, "message = a SP\na = <any word except \"a\" and \"ab\">\nword = 1*ALPHA", { a: String }
    lookahead: MOST, "message = a b\na = 1*ALPHA <not followed by ALPHA>\nb = <not followed by \"0\"> *VCHAR", { a: String, b: String }
    lookahead_at_the_end: ANY, "message = a <followed by DIGIT> b\na = *ALPHA\nb = *VCHAR", { a: String, b: String }

    numbers_in_text: ALL, "message = a SP b SP c\na = [ \"-\" ] 1*DIGIT\nb = 3*12DIGIT\nc = 1*( DIGIT / %x41-46 )", { a: i64, b: u64, #[abnf(hex)] c: u64 }
    numbers_in_binary: ALL, "message = a b c d\na = OCTET\nb = 3OCTET\nc = *3%x80-FF %x00-7F\nd = 1*8OCTET", { #[abnf(be)] a: i16, #[abnf(le)] b: i64, #[abnf(varint)] c: u32, #[abnf(be)] d: i64 }
    a_long_number_runs_into_the_next: ANY, "message = a b\na = 1*2OCTET\nb = 1*DIGIT", { #[abnf(be)] a: u32, b: u8 }

    a_size_of_two_digits: ALL, "message = n \":\" a\nn = 1*2DIGIT\na = <n(OCTET)>", { a: String }
    a_size_that_counts_itself: ALL, "message = n <a in be n - 1 octets> b\nn = OCTET\na = *OCTET\nb = *ALPHA", { a: String, b: String }
    a_size_in_words: ALL, "message = n SP <a in hex n * 2 octets> \".\"\nn = 1*HEXDIG\na = *%x2F-7F", { a: String }
    a_size_runs_into_its_data: ANY, "message = n a b\nn = 1*DIGIT\na = <n(OCTET)>\nb = *DIGIT", { a: String, b: String }
    an_option_may_be_the_size: ALL, "message = a [ SP b ] SP n LF c LF\na = 1*VCHAR\nb = 1*VCHAR\nn = 1*DIGIT\nc = <n(OCTET)>", { a: String, b: Option<String>, c: String }
    one_size_includes_another: ALL, "message = m SP n LF <a in m octets> b\nm = 1*DIGIT\nn = 1*DIGIT\na = *VCHAR\nb = <n - m(OCTET)>", { a: String, b: String }
    two_sizes_come_first: ALL, "message = m SP n LF <all in n octets>\nall = <a in m octets> b\nm = 1*DIGIT\nn = 1*DIGIT\na = *VCHAR\nb = *OCTET", { a: String, b: String }
    sizes_nest: ALL, "message = n <all in varint n octets>\nall = *( m a )\nn = *3%x80-FF %x00-7F\nm = OCTET\na = <be m(OCTET)>", { a: Vec<String> }
    a_list_is_sized_and_counted: ALL, "message = n <all in le n octets>\nall = m <be m(item)>\nitem = a %x00\nn = 2OCTET\nm = %x00-02\na = *%x01-FF", { a: Vec<String> }
    counted_items_hold_their_end: ANY, "message = n \":\" <n(item)> b\nitem = a \",\"\nn = DIGIT\na = *VCHAR\nb = *VCHAR", { a: Vec<String>, b: String }
    a_size_chooses_its_form: ALL, "message = m <a in be m octets> / %x7E n <a in be n octets>\nm = %x00-7D\nn = 2OCTET\na = *OCTET", { a: String }
    the_forms_of_a_size_overlap: ANY, "message = ( m <a in be m octets> / n <a in be n octets> ) b\nm = %x00-0F\nn = 2OCTET\na = *OCTET\nb = *OCTET", { a: String, b: String }
    a_size_of_zero_ends_the_list: MOST, "message = *( n a ) %x00 b\nn = OCTET\na = <be n(OCTET)>\nb = *ALPHA", { a: Vec<String>, b: String }
    a_fixed_region: ALL, "message = *<a in 2 octets> \".\"\na = *ALPHA", { a: Vec<String> }
    a_region_holds_two_values: MOST, "message = n <all in be n octets>\nall = a [ \",\" b ]\nn = OCTET\na = *ALPHA\nb = *OCTET", { a: String, b: Option<String> }
    a_later_size_hides_the_first: ANY, "message = n [ \",\" n b ] \":\" a\nn = DIGIT\nb = <n(ALPHA)>\na = <n(OCTET)>", { a: String, b: Option<String> }
    a_size_has_a_field: NONE, "message = n \":\" a\nn = 1*DIGIT\na = <n(OCTET)>", { n: u8, a: String }

    conditions_set_the_flags: ALL, "message = f <x if f is odd> <y unless f is low>\nf = %x04-0B\nodd = <bits xxxx xxx1>\nlow = %x00-07\nx = a %x00\ny = b\na = *ALPHA\nb = *OCTET", { a: Option<String>, b: Option<String> }
    fields_give_some_flags: ALL, "message = f <a if f is set> \".\"\nf = <bits 0100 xxxx>\nset = <bits xxxx x1x1>\na = *ALPHA", { #[abnf(rule = "f", bits = 0..2)] kind: u8, a: Option<String> }
    a_number_is_tested: ALL, "message = f <a if f is one> <\"!\" if f is two> LF\nf = OCTET\none = %x01\ntwo = %x02\na = 1*ALPHA", { #[abnf(be)] f: u8, a: Option<String> }
    a_later_flag_hides_the_first: ANY, "message = f *( <a if f is one> f )\nf = %x00-01\none = %x01\na = ALPHA", { #[abnf(be)] f: Vec<u16>, a: Vec<String> }
    a_delimiter: NONE, "message = a \"::\"\na = <any OCTET until \"::\">", { a: String }
    a_word_comes_again: NONE, "message = a SP <same a>\na = 1*ALPHA", { a: String }
}

#[derive(Debug, PartialEq, Message)]
#[abnf(text = r#"
    tree   = list / sized / word / number
    list   = "(" *( tree "," ) ")"
    sized  = "<" size ":" <trees in size octets>
    trees  = *( tree SP )
    word   = 1*( ALPHA / DIGIT )
    number = 1*DIGIT
    size   = 1*DIGIT
"#)]
enum Tree {
    List(Vec<Tree>),
    Sized(Vec<Tree>),
    Word(String),
    Number(u8),
}

impl Arbitrary for Tree {
    fn arbitrary(random: &mut Rng) -> Self {
        match random.u8(..16) {
            0..3 => Self::List(Arbitrary::arbitrary(random)),
            3..6 => Self::Sized(Arbitrary::arbitrary(random)),
            6 => Self::Number(Arbitrary::arbitrary(random)),
            _ => Self::Word(Arbitrary::arbitrary(random)),
        }
    }
}

#[test]
fn messages_nest_and_one_variant_hides_another() {
    both_ways_agree::<Tree>(90..=100);
    assert!(Tree::Number(1).to_bytes().is_err());
    let deep = (0..50).fold(Tree::Word("a".into()), |inner, _| Tree::List(vec![inner]));
    assert!(!is_quick(&deep) && deep.to_bytes().is_ok());
}

#[test]
fn a_function_that_changes_its_mind_cannot_break_a_size() {
    use std::sync::atomic::{AtomicUsize, Ordering};
    static CALLS: AtomicUsize = AtomicUsize::new(0);
    #[derive(Debug, Message)]
    #[abnf(text = "padded = size \":\" text\nsize = 1*DIGIT\ntext = <size(OCTET)>")]
    struct Padded {
        #[abnf(decode = unpad, encode = pad)]
        text: (),
    }
    fn unpad(_: &[u8]) -> Result<(), String> {
        Ok(())
    }
    fn pad((): &()) -> String {
        " ".repeat(CALLS.fetch_add(1, Ordering::Relaxed))
    }
    for _ in 0..5 {
        Padded::parse(Padded { text: () }.to_bytes().unwrap()).unwrap();
    }
}

#[test]
fn nothing_is_allocated_while_the_buffer_has_room() {
    let tree = Tree::Sized(vec![Tree::Word("a".into()), Tree::List(vec![Tree::Word("b".into())])]);
    let wire = tree.to_bytes().unwrap();
    let mut buffer = BytesMut::with_capacity(wire.len());
    assert_eq!(allocation_counter::measure(|| tree.encode(&mut buffer).unwrap()).count_total, 0);
    assert!(buffer == wire && is_quick(&tree));
}
