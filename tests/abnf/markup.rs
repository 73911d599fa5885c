//! ABNF inside Markdown and inside an RFC's XML form. The texts are made up.

use wiregram::Grammar;

/// The warnings, each as its line and message.
#[track_caller]
fn finds(text: &str, rules: &[&str]) -> Vec<String> {
    let grammar = Grammar::load("draft", text).unwrap();
    assert_eq!(grammar.to_string().lines().collect::<Vec<_>>(), rules);
    let warnings = grammar.warnings().iter();
    warnings.map(|each| format!("{}: {}", each.line().unwrap(), each.message())).collect()
}

#[test]
fn fences_are_found_in_lists_and_quotations_but_not_in_comments_or_other_blocks() {
    let text = r#"---
title: Made up
---

1. In a list:

   ```ABNF title="one"
   a = b
       c
   ```

> ~~~~ {.abnf}
> b = "x"
>     / "y"
> ~~~~

<!--
```abnf
b = "hidden"
```
-->

````markdown
```abnf
b = "shown"
```
````

```toml
d = "a setting"
```

Write ```abnf``` to open one.

``` abnf9110
c = d
"#;
    assert_eq!(finds(text, &["a = b c", r#"b = "x" / "y""#, "c = d"]), [""; 0]);
}

#[test]
fn unlabelled_blocks_only_fill_gaps_beside_marked_ones() {
    let bare = "Samples:\n\n```\nb = 1*DIGIT\n```\n\n```\nsample = \"x\"\n```\n";
    assert_eq!(finds(bare, &["b = 1*DIGIT", "sample = \"x\""]), [""; 0]);
    let warnings = finds(&format!("{bare}```abnf\na = b\n```"), &["b = 1*DIGIT", "a = b"]);
    assert_eq!(warnings, ["4: `b` is taken from outside the blocks marked as ABNF"]);
    assert_eq!(finds(&format!("{bare}```abnf\nb = SP\n```"), &["b = SP"]), [""; 0]);
}

#[test]
fn a_fragment_is_skipped_and_never_continues_the_block_above() {
    let warnings = finds("```abnf\na = b\n```\n```abnf\n  / c\n```\n", &["a = b"]);
    assert!(warnings[0].starts_with("5: this block is marked as ABNF but"), "{warnings:?}");
}

#[test]
fn a_long_document_loses_only_its_faulty_rule() {
    let text = "This is one of many sentences.\n\n".repeat(4) + "```abnf\na = SP\nb = (\n```";
    let warnings = finds(&text, &["a = SP"]);
    assert!(warnings[0].starts_with("11: this block is marked as ABNF but"), "{warnings:?}");
}

#[test]
fn a_collected_syntax_wins_in_either_format() {
    let (sample, collected) = ("b = \"1\"\n", "a = 1*b\nb = DIGIT\n");
    let markdown =
        format!("# Use\n\n```abnf\n{sample}```\n\n# Collected ABNF\n\n```abnf\n{collected}```\n");
    let code = |rules| format!("<sourcecode type='abnf'>{rules}</sourcecode></section>");
    let (sample, collected) = (code(sample), code(collected));
    let xml =
        format!("<rfc><section title='Use'>{sample}<section><name>Syntax</name>{collected}</rfc>");
    for text in [markdown, xml] {
        assert_eq!(finds(&text, &["a = 1*b", "b = DIGIT"]).len(), 1);
    }
}

#[test]
fn xml_is_unescaped_once_and_its_inner_markup_is_dropped() {
    let text = r#"
<?xml version="1.0"?>
<!DOCTYPE rfc [ <!ENTITY nbsp "&#160;"> <!ENTITY OTHER SYSTEM "other.xml"> ]>
<rfc><t>z = a</t>&OTHER;
<!-- <artwork type="abnf">a = "hidden"</artwork> -->
<artwork type="abnf"/>
<artwork type='abnf'>
  <x:ref>a</x:ref>&nbsp;= "&amp;lt;" &#x62; ; see <xref target="b"/> &OTHER;
  <![CDATA[b = "&lt;]]]]><![CDATA[>"]]>
</artwork>
<sourcecode type="python">c = a b</sourcecode></rfc>"#;
    assert_eq!(finds(text, &[r#"a = "&lt;" b"#, r#"b = "&lt;]]>""#]), [""; 0]);
    finds("<rfc><artwork>a = \"&lt;\"</artwork><artwork>+--+</artwork></rfc>", &["a = \"<\""]);
}

#[test]
fn faults_have_the_line_and_column_of_the_file() {
    let cases = [
        ("# Café\n\n```c\nint x;\n```\n> ```abnf\n> a = %x39-30\n> ```", 7, 7, "backwards"),
        ("```abnf\na = (b\n```\n```abnf\nc = b)\n```", 2, 5, "no closing `)`"),
        (
            "<rfc>\n<t>é</t><artwork type='abnf'>a = \"&lt;\" %x39-30</artwork></rfc>",
            2,
            41,
            "backwards",
        ),
        ("<rfc><artwork type='abnf'>\na = \"&unknown;\"</artwork></rfc>", 2, 6, "printable ASCII"),
        ("<rfc><artwork type='abnf'>\na = b", 2, 6, "ends inside a block"),
        ("<rfc><artwork type='abnf'>\na = \"<\"</artwork></rfc>", 2, 6, "not well-formed"),
    ];
    for (text, line, column, cause) in cases {
        let error = Grammar::load("draft", text).unwrap_err();
        assert!(error.message().contains(cause), "{error}");
        assert_eq!((error.line(), error.column()), (Some(line), Some(column)), "{error}");
    }
}

#[test]
fn a_published_rfc_that_shows_a_fence_is_still_read_as_text() {
    let text = "Request for Comments: 9999\n\n   a = SP\n\n   ```abnf\n   b = (\n   ```\n";
    finds(text, &["a = SP"]);
}
