//! Data files into structs.

mod formats;
mod labels;
mod new_rows;
mod tables;

use mcmc::data::{Data, Labelled, Source};
use mcmc::prelude::*;

fn data(files: &[&str]) -> mcmc::Result<Data> {
    let source = |(k, text): (usize, &&str)| Source::bytes(["a", "b", "c"][k], *text);
    files.iter().enumerate().map(source).try_fold(Data::default(), Data::and)
}

fn fill<M: Model>(files: &[&str]) -> mcmc::Result<Labelled<M>> {
    data(files)?.fill()
}

#[track_caller]
fn refuses<M: Model>(files: &[&str], expected: &str) {
    let error = fill::<M>(files).err().expect("the files were accepted").to_string();
    assert!(error.contains(expected), "no `{expected}` in: {error}");
}
