//! Each of the compiler's messages, as rustc shows it. `TRYBUILD=overwrite` rewrites the expected text.

#[test]
fn mistakes_are_explained_at_their_own_tokens() {
    trybuild::TestCases::new().compile_fail("tests/ui/*.rs");
}
