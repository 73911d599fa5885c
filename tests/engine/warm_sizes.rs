//! Long streams of sized fields on a warm cache, where strides take the sizes and counters that they end at.

use fastrand::Rng;
use wiregram::analysis::Generator;
use wiregram::{Grammar, Language, Limits};

use crate::events::{events, log};

const SHAPES: [&str; 18] = [
    "s = \"L\" n <be n(item)>\nitem = %xFF / w v\nn = %x00-09\nw = %x00 OCTET\nv = <be w(OCTET)>",
    "s = n <items in be n - 2 octets>\nitems = *(t w v)\nn = 2OCTET\nt = ALPHA\nw = OCTET\nv = <le w(OCTET)>",
    "s = *(w v) %x00\nw = %x01-3F\nv = <be w + 3(OCTET)>",
    "s = *(w v) %xFF\nw = %x00.00 %x00-20\nv = <be w(DIGIT)>",
    "s = h w <b in varint w octets>\nb = *(s / t)\nh = \"(\"\nt = ALPHA\nw = *1%x80-FF %x00-7F",
    "s = \"*\" n LF <n(item)>\nitem = \"$\" w LF v LF\nn = 1*DIGIT\nw = 1*DIGIT\nv = <w(OCTET)>",
    "s = w \":\" v v \",\"\nw = 1*(DIGIT / \"x\")\nv = <w(OCTET)>",
    "s = w v \"a\" / w \"b\" v\nw = %x00-10\nv = <be w(OCTET)>",
    "s = f w <b in be w octets> <t if f is on>\nb = 1*20ALPHA *%x00-1F\nf = %x00-03\non = %x02-03\nw = OCTET\nt = 2DIGIT",
    "s = 1*(a SP) w <b in be w octets>\na = 1*20ALPHA\nb = *(2*18DIGIT \",\")\nw = %x00-40",
    "s = n <be n(a)>\na = b\nb = c\nc = d\nd = w v\nn = %x00-09\nw = %x00-07\nv = <be w(OCTET)>",
    "s = k <a in be k octets>\na = n <b in be n octets> *ALPHA\nb = w v\nk = OCTET\nn = OCTET\nw = OCTET\nv = <be w(OCTET)>",
    "s = k <a in be k octets>\na = w <t in be w octets> *DIGIT\nt = 1*ALPHA\nk = OCTET\nw = %x00-03",
    "s = w <a in be w octets> <be w(DIGIT)>\na = *(ALPHA / SP DIGIT)\nw = %x00-09",
    "s = n <be n(a)> <be n(DIGIT)>\na = ALPHA / SP DIGIT\nn = %x00-09",
    "s = w v w x *(w v) %xFF\nw = %x00-0F\nv = <be w(OCTET)>\nx = <be w + 1(OCTET)>",
    "s = w v w v w v t\nw = %x00-0F\nv = <be w(OCTET)>\nt = OCTET",
    "s = t LF / \"ERR\" [SP 1*ALPHA] LF / \"OK\" / \"V\" w v\nt = \"END\"\nw = OCTET\nv = <be w(OCTET)>",
];

const PROTOCOLS: [(&str, &str); 6] = [
    (include_str!("../../protocols/postgres.abnf"), "backend"),
    (include_str!("../../protocols/mqtt.abnf"), "packet"),
    (include_str!("../../protocols/resp.abnf"), "value"),
    (include_str!("../../protocols/memcached.abnf"), "request"),
    (include_str!("../../protocols/memcached.abnf"), "response"),
    (include_str!("../../protocols/websocket.abnf"), "client-frame"),
];

/// Streams of `messages`, some of them damaged, give the events that they give with no cache.
fn agree(text: &str, start: &str, messages: &[Vec<u8>], random: &mut Rng) {
    let mut grammar = Grammar::from_abnf(text).unwrap();
    let rules: Vec<String> = grammar.rule_names().map(str::to_owned).collect();
    grammar.overlay("skip = OCTET").unwrap();
    for share in [0, 2, 4] {
        let captures = rules.iter().filter(|_| random.u8(..8) < share).map(String::as_str);
        let builder = Language::builder(&grammar).start(start).captures(captures).recover("skip");
        let cached = builder.clone().build().unwrap();
        let uncached = builder.cache_bytes(0).build().unwrap();
        assert!(messages.iter().all(|message| uncached.parse(message).is_ok()), "{text}");
        for round in 0..24 {
            let mut input: Vec<u8> =
                (0..6).flat_map(|_| random.choice(messages).unwrap().clone()).collect();
            for _ in 0..round % 3 {
                let byte = random.choice(&mut input).unwrap();
                *byte = byte.wrapping_add_signed(random.i8(-2..=2));
            }
            let largest = if round % 4 == 3 { random.usize(20..60) } else { 10_000 };
            let deepest = if round % 4 == 2 { random.usize(4..20) } else { 1000 };
            let limits = Limits::default().max_frame(largest).max_depth(deepest);
            let wanted = log(events(&uncached, limits, &input, usize::MAX));
            for chunk in [usize::MAX, usize::MAX, random.usize(20..90), 1] {
                let found = log(events(&cached, limits, &input, chunk));
                assert_eq!(found, wanted, "{text}\n{} by {chunk}", input.escape_ascii());
            }
        }
    }
}

#[test]
fn generated_messages_are_read_as_with_no_cache() {
    let mut random = Rng::with_seed(1);
    for (text, start) in SHAPES.map(|text| (text, "s")).into_iter().chain(PROTOCOLS) {
        let grammar = Grammar::from_abnf(text).unwrap();
        let mut generator = Generator::new(&grammar, start, 1).unwrap();
        let valid = std::iter::repeat_with(|| generator.generate().unwrap());
        let messages: Vec<Vec<u8>> = valid.filter(|it| it.len() < 400).take(40).collect();
        agree(text, start, &messages, &mut random);
    }
}

/// The generator keeps lists short. What follows each of these would pass for one more field.
#[test]
fn long_lists_are_read_as_with_no_cache() {
    type Spell = fn(usize, &[u8]) -> Vec<u8>;
    let (size, count): (Spell, Spell) = (
        |_, bytes| [&(bytes.len() as u16).to_be_bytes(), bytes].concat(),
        |count, bytes| [&(count as u16).to_be_bytes(), bytes].concat(),
    );
    let lists: [(&str, Spell, Spell); 4] = [
        ("s = n <be n(item)>\nitem = w v\nn = 2OCTET\nw = 2OCTET\nv = <be w(OCTET)>", size, count),
        (
            "s = n <all in be n octets>\nall = *(w v)\nn = 2OCTET\nw = 2OCTET\nv = <be w(OCTET)>",
            size,
            size,
        ),
        (
            "s = *(w v) %xFF\nw = %x00-7F\nv = <varint w - 2(OCTET)>",
            |_, bytes| [&[bytes.len() as u8 + 2], bytes].concat(),
            |_, bytes| [bytes, &[0xFF]].concat(),
        ),
        (
            "s = n LF <n(item)>\nitem = w LF v\nn = 1*DIGIT\nw = 1*DIGIT\nv = <w(OCTET)>",
            |_, bytes| [format!("{}\n", bytes.len()).as_bytes(), bytes].concat(),
            |count, bytes| [format!("{count}\n").as_bytes(), bytes].concat(),
        ),
    ];
    let mut random = Rng::with_seed(2);
    for (text, field, list) in lists {
        let message = |count| {
            let fields = (0..count).flat_map(|_| field(0, &vec![1; random.usize(..14)]));
            list(count, &fields.collect::<Vec<u8>>())
        };
        let messages: Vec<Vec<u8>> = (0..20).map(message).collect();
        agree(text, "s", &messages, &mut random);
    }
}

#[test]
fn calls_that_stay_in_the_states_count_towards_the_depth() {
    const TEXT: &str = "s = v LF\nv = 1*ALPHA / list / \"{\" pair \"}\"\n\
        list = \"[\" v *(\",\" v) \"]\"\npair = 1*ALPHA \":\" v";
    let mut random = Rng::with_seed(1);
    let mut message = |depth: usize| {
        let word = "abcdefghijklmnopqrstuvwxyz";
        let wrap = |inner: String, _| match random.bool() {
            true => format!("[{},{inner},a]", &word[random.usize(..26)..]),
            false => format!("{{{}:{inner}}}", &word[random.usize(..26)..]),
        };
        ((0..depth).fold(word.to_owned(), wrap) + "\n").into_bytes()
    };
    let messages = Vec::from_iter((0..40).map(|index| message(index % 10)));
    (0..4).for_each(|_| agree(TEXT, "s", &messages, &mut random));
}

/// Rules `r0` and on, each made of later ones, in the ways in which binary and counted protocols are.
fn random_layout(random: &mut Rng) -> String {
    const RULES: usize = 4;
    const FIELDS: &str = "byte = %x00-0C\npair = %x00 %x00-1F\nword = 3%x00 %x00-0F\n\
        digits = [\"1\"] DIGIT\nflag = %x00-03\non = %x02-03\n";
    const SIZES: [(&str, &str); 6] = [
        ("byte", "be byte"),
        ("byte", "varint byte + 2"),
        ("pair", "be pair"),
        ("pair", "be pair - 2"),
        ("word", "be word"),
        ("digits \":\"", "digits"),
    ];
    const PLAIN: [&str; 8] =
        ["\"END\"", "%x80", "1*ALPHA", "*DIGIT", "1*20ALPHA", "*OCTET", "OCTET", "*%x01-FF %x00"];
    let mut rule = |index: usize| {
        let piece = |random: &mut Rng| {
            let (field, size) = SIZES[random.usize(..SIZES.len())];
            let inner = format!("r{}", random.usize(index + 1..=RULES));
            match random.u8(..12) {
                0..=1 => PLAIN[random.usize(..PLAIN.len())].to_owned(),
                2 => inner,
                3..=4 => format!("{field} <{size}(OCTET)>"),
                5..=6 => format!("{field} <{inner} in {size} octets>"),
                7..=8 => format!("byte <be byte({inner})>"),
                9 => format!("*{inner} %xFF"),
                10 => format!("flag {field} <{size}(OCTET)> <{inner} if flag is on>"),
                _ => format!("{field} <{inner} in {size} octets> <{size}(DIGIT)>"),
            }
        };
        let alternative = |tag: usize| {
            let tag = (tag > 0).then(|| format!("%xF{tag}"));
            let pieces = (0..random.usize(1..3)).map(|_| piece(random));
            Vec::from_iter(tag.into_iter().chain(pieces)).join(" ")
        };
        let alternatives = Vec::from_iter((0..1 + index % 2).map(alternative));
        format!("r{index} = {}\n", alternatives.join(" / "))
    };
    let rules = String::from_iter((0..RULES).map(&mut rule));
    let last = ["1*ALPHA", "word <be word(OCTET)>", "pair <be pair(OCTET)>", "*OCTET"];
    format!("s = \"(\" r0\n{rules}r{RULES} = {}\n{FIELDS}", last[random.usize(..last.len())])
}

#[test]
fn random_layouts_are_read_as_with_no_cache() {
    let mut tried = 0;
    for seed in 0..150 {
        let mut random = Rng::with_seed(seed);
        let text = random_layout(&mut random);
        let grammar = Grammar::from_abnf(&text).unwrap();
        let Ok(language) = grammar.compile("s", []) else { continue };
        if language.explore().obstacle().is_some() {
            continue;
        }
        let Ok(mut generator) = Generator::new(&grammar, "s", seed) else { continue };
        let valid = (0..30).map_while(|_| generator.generate().ok());
        let messages = Vec::from_iter(valid.filter(|it| it.len() < 300));
        if !messages.is_empty() {
            agree(&text, "s", &messages, &mut random);
            tried += 1;
        }
    }
    assert!(tried > 10, "{tried}");
}
