//! `wiregram doc`. `.ci/browser` tests how a browser takes the page.

use crate::run;

fn page(files: &[(&str, &str)], arguments: &str) -> String {
    let run = run(files, &format!("doc {arguments}"));
    assert_eq!((run.status, run.stderr.as_str()), (0, ""));
    run.stdout
}

fn between<'a>(html: &'a str, open: &str, close: &str) -> &'a str {
    html.split_once(open).unwrap().1.split_once(close).unwrap().0
}

fn section<'a>(html: &'a str, id: &str) -> &'a str {
    between(html, &format!("<section id=\"{id}\">"), "</section>")
}

fn ids(html: &str) -> Vec<&str> {
    html.split("<section id=\"").skip(1).map(|rest| rest.split_once('"').unwrap().0).collect()
}

fn text(html: &str) -> String {
    let text: String = html.split('<').map(|part| part.rsplit('>').next().unwrap()).collect();
    text.replace("&lt;", "<").replace("&gt;", ">").replace("&quot;", "\"").replace("&amp;", "&")
}

fn abnf(html: &str, id: &str) -> String {
    text(between(section(html, id), "<pre>", "</pre>"))
}

#[test]
fn each_rule_has_a_diagram_an_example_and_links() {
    let html = page(&[("g", "pair = Key \"=\" key\nkey = 2%x61\nspare = DIGIT")], "g");
    assert_eq!(ids(&html), ["pair", "key", "spare", "digit"]);
    assert_eq!(html.matches("<svg").count(), 4);
    assert!(section(&html, "pair").contains("<samp>aa=aa</samp>"));
    assert_eq!(between(section(&html, "pair"), "<svg", "</svg>").matches("href=").count(), 2);
    assert_eq!(text(between(section(&html, "key"), "Used by", "</dd>")), "pair");
    assert!(text(section(&html, "spare")).contains("rule spare is not used"));
}

#[test]
fn a_start_rule_comes_first_with_only_what_it_leads_to() {
    let files = [("g", "a = \"x\"\nspare = a\ntop = a / \"x\"")];
    let html = page(&files, "g --rule TOP");
    assert_eq!(ids(&html), ["top", "a"]);
    let top = text(section(&html, "top"));
    assert!(top.contains("top is ambiguous") && top.contains("so parsing takes linear time"));
    assert!(!html.contains("spare"));
    assert_eq!(run(&files, "doc g --rule none").status, 2);
}

#[test]
fn comments_stay_with_their_rules() {
    let grammar = "; Title\n\n; on a\na = b ; beside\n  ; below\n; on b\nb = ( \"1\"\n    )\n; after b\n\na =/ \"2\"";
    let html = page(&[("g", grammar), ("more", "b =/ \"3\" ; laid over")], "g --overlay more");
    assert!(html.contains("<p class=\"preface\">Title</p>"));
    assert_eq!(abnf(&html, "a"), "; on a\na = b ; beside\n  ; below\na =/ \"2\"");
    assert_eq!(abnf(&html, "b"), "; on b\nb = ( \"1\"\n    )\n; after b\nb =/ \"3\" ; laid over");
}

#[test]
fn documents_give_their_rules_and_nothing_around_them() {
    let rfc = "1.  Syntax\n\n   It is written like this:\n\n      a = \"x\"\n\nDoe     [Page 2]\n\x0C\n\
               RFC 0000   Title   2030\n\n          \"y\" ; why\n";
    assert_eq!(abnf(&page(&[("g", rfc)], "g"), "a"), "a = \"x\"\n    \"y\" ; why");
    let xml = "<rfc><sourcecode type=\"abnf\">a = b\nb = \"&lt;\" ; &amp;\n</sourcecode></rfc>";
    let html = page(&[("g", xml)], "g");
    assert_eq!([abnf(&html, "a"), abnf(&html, "b")], ["a = b", "b = \"<\" ; &"]);
}

#[test]
fn a_renamed_import_links_to_its_own_definition() {
    let files =
        [("g", "a = word host\nword = \"1\""), ("h", "host = word\nword = \"w\"\nx = \"\"")];
    let html = page(&files, "g --with h");
    assert_eq!(ids(&html), ["a", "word", "host", "word-2"]);
    assert_eq!(abnf(&html, "host"), "host = word-2");
}

#[test]
fn the_title_is_not_that_of_an_import() {
    let files = [("g", "host = <host, see [H]>\na = host"), ("h", "host = \"h\"")];
    assert_eq!(between(&page(&files, "g --with h"), "<h1>", "</h1>"), "g");
}

#[test]
fn every_form_is_drawn_with_links_to_what_it_names() {
    let forms = [
        ("<be n - 1(x)>", "be n - 1 times"),
        ("<x in n octets>", "in n octets"),
        ("<x unless n is \"1\">", "unless n is \"1\""),
        ("<x if n>", "if n"),
        ("<same n>", "same n"),
        ("<any OCTET until n>", "any OCTET until n"),
        ("<not followed by n>", "not followed by n"),
        ("<any x except n>", "except n"),
        ("<any x that is also n>", "that is also n"),
    ];
    for (form, caption) in forms {
        let html = page(&[("g", &format!("s = n a\na = {form}\nn = \"1\"\nx = ALPHA"))], "g");
        let svg = between(section(&html, "a"), "<svg", "</svg>");
        assert!(text(svg).contains(caption) && svg.contains("href=\"#n\""), "{form}: {svg}");
    }
    let sums =
        "e = DIGIT / add / pow\nadd = e \"+\" e\npow = e \"^\" e\n\n; @left add\n; @right pow";
    let pow = text(section(&page(&[("g", sums)], "g"), "pow"));
    assert!(pow.contains("level 2 of 2") && pow.contains("from the right"));
}

#[test]
fn a_list_is_drawn_as_one_loop() {
    for (list, counts) in [("#x", ""), ("1#x", ""), ("2#5x", "2 to 5"), ("#3x", "at most 3")] {
        let html = run(&[("g", &format!("a = {list}\nx = ALPHA"))], "doc g").stdout;
        let svg = between(section(&html, "a"), "<svg", "</svg>");
        assert!(text(svg).contains("a list with commas") && text(svg).contains(counts), "{list}");
        assert_eq!(svg.matches("nonterminal").count(), 1);
        assert_eq!(svg.contains("optional"), list.starts_with('#'));
    }
}

#[test]
fn markup_in_a_grammar_stays_text() {
    let grammar = "; <u>top\n\n; <u>must &lt;\na = \"<u>\" / <any b except \"<u\">\nb = \"</svg><u>\"\nc = <<u \"x>";
    let html = page(&[("<u>.abnf", grammar)], "<u>.abnf");
    assert!(!html.contains("<u"));
    assert_eq!(abnf(&html, "a"), "; <u>must &lt;\na = \"<u>\" / <any b except \"<u\">");
    assert_eq!(text(between(&html, "<h1>", "</h1>")), "<u>.abnf");
}

#[test]
fn the_deepest_rule_is_drawn() {
    let grammar = format!("a = {}\"x\"{}", "[\"a\" / \"b\" 2*3(".repeat(30), ")]".repeat(30));
    assert_eq!(page(&[("g", &grammar)], "g").matches("2 to 3").count(), 30);
}
