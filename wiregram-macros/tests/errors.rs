//! Each mistake in a type is reported on the user's own token.
//!
//! To take a change of the messages, run this with `TRYBUILD=overwrite`.

#[test]
fn mistakes_are_reported_where_they_are_made() {
    trybuild::TestCases::new().compile_fail("tests/errors/*.rs");
}
