//! A user's own rules.

use wiregram::Profile;
use wiregram::imap::{
    ClientCodec, CommandBody, Data, Dialect, Extension, FetchAttribute, FetchItem, FromClient,
    FromServer, Mailbox, SearchKey, ServerCodec, StatusItem, Value,
};

use crate::support::{PROFILES, Side, summaries};

const RULES: &str = r#"
    command-ext    =/ "SETQUOTA" SP astring SP "(" [atom SP number] ")"
    known-command  =/ "SETQUOTA"
    fetch-att-ext  =/ "XNOTE[" number "]"
    search-key-ext =/ "XNEAR" SP astring SP number
    response-ext   =/ "QUOTAROOT" SP mailbox *(SP astring)
    known-response =/ "QUOTAROOT"
    msg-att-ext    =/ "PREVIEW" SP nstring
    status-val-ext =/ "MAILBOXID" SP "(" atom ")"
"#;

#[test]
fn extensions_of_commands_come_out_as_names_and_values() {
    for profile in PROFILES {
        let dialect = Dialect::new(profile, RULES).unwrap();
        assert_eq!(dialect.commands().explore().obstacle(), None);
        let codec = || ServerCodec::new().with_dialect(&dialect).announcing_literals();
        let check = |input: &str, wanted: CommandBody<'_>| {
            let Some(FromClient::Command(frame)) = Side::new(codec()).item(input) else { panic!() };
            assert_eq!(frame.command().body, wanted);
        };
        let limits = Value::List(vec![Value::Atom("STORAGE".into()), Value::Number(512)]);
        let command = Extension::new("SETQUOTA", [Value::String("é".into()), limits]);
        check("a SETQUOTA {2+}\r\né (STORAGE 512)\r\n", CommandBody::Other { uid: false, command });

        let note = FetchAttribute::Other(Extension::new("XNOTE[1]", []));
        let (set, attributes) = (1.into(), vec![note, FetchAttribute::Uid]);
        let fetch = CommandBody::Fetch { uid: false, set, attributes, modifiers: vec![] };
        check("a FETCH 1 (XNOTE[1] UID)\r\n", fetch);

        let near = Extension::new("XNEAR", [Value::Atom("x".into()), Value::Number(2)]);
        let keys = vec![SearchKey::Not(SearchKey::Other(near).into()), SearchKey::Seen];
        let search = CommandBody::Search { uid: false, returns: None, charset: None, keys };
        check("a SEARCH NOT XNEAR x 2 SEEN\r\n", search);

        let input = "a SETQUOTA {1}\r\nx ()\r\nb SETQUOTA x\r\nc SETQUOTA x (y 4294967296)\r\n";
        assert_eq!(summaries(codec, input), ["{1}", "a SETQUOTA", "b syntax@34", "c invalid@52"]);
    }
}

#[test]
fn extensions_of_responses_come_out_as_names_and_values() {
    for profile in PROFILES {
        let dialect = Dialect::new(profile, RULES).unwrap();
        assert_eq!(dialect.responses().explore().obstacle(), None);
        let check = |input: &str, wanted: Data<'_>| {
            let mut client = Side::new(ClientCodec::new().with_dialect(&dialect));
            let Some(FromServer::Response(frame)) = client.item(input) else { panic!("{input}") };
            assert_eq!(frame.response(), wanted.into());
        };
        let roots =
            Extension::new("QUOTAROOT", [Value::Atom("x".into()), Value::String("".into())]);
        check("* QUOTAROOT x \"\"\r\n", Data::Other(None, roots));
        let preview = FetchItem::Other(Extension::new("PREVIEW", [Value::String("Hi".into())]));
        let items = vec![preview, FetchItem::Uid(4)];
        check("* 1 FETCH (PREVIEW {2}\r\nHi UID 4)\r\n", Data::Fetch(1, items));
        let id = Extension::new("MAILBOXID", [Value::List(vec![Value::Atom("F2".into())])]);
        let items = vec![StatusItem::Other(id), StatusItem::Unseen(1)];
        check("* STATUS x (MAILBOXID (F2) UNSEEN 1)\r\n", Data::Status(Mailbox::new("x"), items));
    }
}

#[test]
fn a_fault_in_the_rules_is_named() {
    let error = Dialect::new(Profile::Strict, "command-ext =/ \"X\" SP mailbx").unwrap_err();
    assert!(error.to_string().contains("mailbx"), "{error}");
}
