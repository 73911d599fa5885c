//! Grammars laid out as RFCs lay them out. The texts are made up.

use wiregram::Grammar;

const PAGE_BREAK: &str = "\n\n\nDoe & Roe             Standards Track               [Page 7]\n\x0C\n\
                          RFC 9999              Made Up                   April 2030\n\n\n";

#[track_caller]
fn finds(text: &str, rules: &[&str]) -> Vec<String> {
    let grammar = Grammar::from_rfc(text.replace("\nPAGE\n", PAGE_BREAK)).unwrap();
    assert_eq!(grammar.to_string().lines().collect::<Vec<_>>(), rules);
    grammar.warnings().iter().map(|warning| warning.message().to_owned()).collect()
}

#[test]
fn rules_run_over_page_breaks_and_shift_their_margin() {
    let text = r#"
      order = "BUY" SP item
PAGE
              SP count CRLF
   item = "tea" /
PAGE
 "jam"
         count = DIGIT
PAGE
            Nothing but "tea" and "jam" can ever be
            bought.

   extra = "!"

      |  An aside is set off with bars
"#;
    let rules = [
        r#"order = "BUY" SP item SP count CRLF"#,
        r#"item = "tea" / "jam""#,
        "count = DIGIT",
        r#"extra = "!""#,
    ];
    assert_eq!(finds(text, &rules), [""; 0]);
}

#[test]
fn rules_run_over_blank_lines_only_where_they_plainly_go_on() {
    let text = r#"
   fields = *(

            ; in any order

            tag / note

            )
   tag    = "a"

          / "b"
          =/ "c"
   long-name
          = tag

            note
   note   = tag

      Notes are optional

      "xyzzy"
"#;
    let rules = [
        "fields = *(tag / note)",
        r#"tag = "a" / "b" / "c""#,
        "long-name = tag note",
        "note = tag",
    ];
    finds(text, &rules);
}

#[test]
fn a_comment_that_lost_its_semicolon_is_not_part_of_the_rule() {
    let text = "
   name = 1*ALPHA  ; names are chosen by the
                   sender alone
                   ; and never reused
   pair = name     ; first
          other-name
";
    finds(text, &["name = 1*ALPHA", "pair = name other-name"]);
}

#[test]
fn code_messages_and_sentences_are_not_rules() {
    let text = r#"
   A reader keeps a total, where
   total = count is the starting point, and
   goes on from there.

      n = the number of things seen

      total = count;
      limit = total * 2 + 1

      digest = hash(total)

      old_age = stored_age

      Login: Basic user="ann",
             realm="home"

      v=0
      a=quiet

   The syntax is:
      count = 1*DIGIT
      sign="+" / "-"
"#;
    assert_eq!(finds(text, &["count = 1*DIGIT", r#"sign = "+" / "-""#]), [""; 0]);
}

#[test]
fn the_first_definition_wins_unless_it_only_describes_or_illustrates() {
    let text = r#"
   A string stands for itself:

      word = "abc"

   For example:

      mark = "!" / "?"

   In outline:

      body = <whatever follows>
      zone = "Z"
      time = 2DIGIT zone
      time =/ "now"

   Collected:

      line = word mark body
      word = 1*ALPHA
      mark = "."
      body = *VCHAR
      zone = "Z" / "UT"
      time = 2DIGIT  zone
      time =/ "now"
"#;
    let rules = [
        r#"zone = "Z""#,
        r#"time = 2DIGIT zone / "now""#,
        "line = word mark body",
        "word = 1*ALPHA",
        r#"mark = ".""#,
        "body = *VCHAR",
    ];
    let warnings = finds(text, &rules);
    assert_eq!(warnings.len(), 4, "{warnings:?}");
    assert!(warnings[3].starts_with("`zone` is defined again"));
}

#[test]
fn the_formal_syntax_wins_over_samples_before_and_after_it() {
    let text = r#"
2.  Files

   A file looks like this:

      entry = item item
      item  = number

   Every field has the form

      field = "name" ":" 1*ALPHA

3.  Formal Syntax

3.1.  Items

      item   = number / field
      number = 1*DIGIT
      field  = "?" number

4.  Prelude

      number = int / float
"#;
    let rules =
        ["entry = item item", "item = number / field", "number = 1*DIGIT", r#"field = "?" number"#];
    let warnings = finds(text, &rules);
    assert_eq!(warnings.len(), 3, "{warnings:?}");
    assert!(warnings[0].ends_with("the definition on line 17 is used"), "{warnings:?}");
}

#[test]
fn a_whole_grammar_yields_if_its_heading_calls_it_an_example() {
    let text = "
Examples

      list = 1*item
      item = ALPHA

Formal Syntax

      item = DIGIT
";
    finds(text, &["list = 1*item", "item = DIGIT"]);
}

#[test]
fn a_collected_syntax_replaces_excerpts_and_takes_in_their_additions() {
    let text = r#"
2.  Strings

      text = 1*char
      char = %x20-7E

   The existing rule for marks is:

      mark =/ "?"

   This extends the existing rule:

      mark =/ "!" / ";"

Appendix A.  Collected ABNF

      line = text mark
      text = 1*char
      char = %x21-7E
      mark = "." / "!"
"#;
    finds(
        text,
        &["text = 1*char", r#"mark = "." / "!" / ";""#, "line = text mark", "char = %x21-7E"],
    );
}

#[test]
fn a_later_syntax_leaves_lists_and_other_grammars_alone() {
    let text = r#"
2.  Our Format

      stamp = year "Z"
      year  = 4DIGIT
      tags  ::= 1#ALPHA

3.  Syntax

      path = 1*ALPHA

Appendix A.  Collected ABNF of Another Standard

      date = year tags
      year = 2*4DIGIT
      tags = ALPHA *(" " ALPHA)

Appendix B.  Collected Nonstandard Rules

      link = "/" path
      path = *VCHAR
"#;
    let warnings = finds(
        text,
        &[
            r#"stamp = year "Z""#,
            "year = 4DIGIT",
            r#"tags = ALPHA *(" " ALPHA)"#,
            "path = 1*ALPHA",
            "date = year tags",
            r#"link = "/" path"#,
        ],
    );
    assert!(warnings.iter().all(|warning| warning.contains("is defined again")), "{warnings:?}");
}

#[test]
fn a_quoted_rule_yields_to_its_replacement() {
    let text = r#"
   Old syntax:

      port = 4DIGIT

   New syntax:

      port = 1*5DIGIT

   RFC 1 gives the name as:

      name = 1*ALPHA

   This document changes it to:

      name = 1*VCHAR

   The original rule was:

      name = ALPHA
"#;
    finds(text, &["port = 1*5DIGIT", "name = 1*VCHAR"]);
}

#[test]
fn asn1_neither_displaces_nor_supplies_a_rule() {
    let text = r#"
2.  The Model

      Label ::= Text

      Value ::= OCTET STRING

3.  The String Form

      pair  = label "=" value
      value = 1*ALPHA
"#;
    assert_eq!(finds(text, &[r#"pair = label "=" value"#, "value = 1*ALPHA"]), [""; 0]);
}

#[test]
fn single_quotes_are_read_in_rules_but_not_in_code_or_sentences() {
    let text = r#"
   A script might say:

      colour = 'red'

   The rules:

      switch = on / "off"
      on     = 'on'
      empty  = ; nothing

   Here the 'empty' rule is special
"#;
    let warnings = finds(text, &[r#"switch = on / "off""#, r#"on = %s"on""#]);
    assert!(warnings[0].starts_with("single quotes"), "{warnings:?}");
}

#[test]
fn a_broken_rule_is_skipped_whole_and_with_a_warning() {
    let text = "
   pair  = key value
   key   = 1*ALPHA
           {x}
   value = %x00-FFFFFFFFFFFFFFFF
";
    let warnings = finds(text, &["pair = key value"]);
    assert!(warnings[0].starts_with("a definition of `key` is skipped: expected an element"));
    assert!(warnings[1].starts_with("a definition of `value` is skipped"));
}

#[test]
fn notations_from_before_abnf_are_read() {
    let text = r#"
   OCTET   = <eight bits>
   DIGIT   = <Defined in RFC 5234>
   quoted  = <"> *( plain | SPACE ) <"> <CRLF>
   plain   := <any OCTET except CTLs,
               but including HT>
   id_list ::= "(" 1#quoted ")"
   blob    = size(OCTET)
"#;
    let rules = [
        "OCTET = %x00-FF",
        "DIGIT = %x30-39",
        r#"quoted = %x22 *(plain / " ") %x22 CRLF"#,
        "plain = <any OCTET except CTL> / %x09",
        r#"id_list = "(" quoted *(" " quoted) ")""#,
        "blob = <as many octets as size says>",
    ];
    assert_eq!(finds(text, &rules), ["`OCTET` is given in prose, and taken to be the core rule"]);
}

#[test]
fn a_document_that_tells_names_by_case_keeps_them_apart() {
    let text = r#"
   all  = note Note Site
   note = 1*ALPHA
   Note = "Note:" note
   Site = "Site:" site
"#;
    let rules = [
        "all = note Note-2 Site",
        "note = 1*ALPHA",
        r#"Note-2 = "Note:" note"#,
        r#"Site = "Site:" <site>"#,
    ];
    finds(text, &rules);
}

#[test]
fn the_loader_tells_a_document_from_a_broken_file() {
    let rules = "   a = b\n   b = \"x\" (\n";
    for document in [
        format!("Request for Comments: 9999\n\n{rules}"),
        format!("{rules}{PAGE_BREAK}"),
        format!("2.1.  Syntax\n\n   There are just two rules.\n\n{rules}"),
    ] {
        assert!(Grammar::load("doc.txt", document).unwrap().rule_names().eq(["a"]));
    }
    for file in [
        rules.to_owned(),
        format!("; Request for Comments: 9999\n; [Page 1]\n{rules}"),
        format!("This title was never made a comment.\n{rules}"),
    ] {
        let error = Grammar::load("file.abnf", file).unwrap_err();
        assert!(error.to_string().contains("--> file.abnf:"), "{error}");
    }
    let error = Grammar::load("empty.abnf", "; nothing\n").unwrap_err();
    assert_eq!(error.message(), "empty.abnf holds no ABNF rules");
}
