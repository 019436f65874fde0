//! Tells whether a file belongs to this model, and to these data.

use super::encode::write_data;
use super::wire::Writer;
use crate::draws::printable;
use crate::error::{Error, ErrorKind, Result};
use crate::model::Fields;
use crate::program::Program;

/// Compares a saved model's tidy text with this program's, line by line and ignoring spaces.
pub(crate) fn check_model(program: &Program, saved: &str) -> Result<()> {
    let lines = |text| str::lines(text).map(str::trim).filter(|line| !line.is_empty());
    let (ours, theirs): (Vec<_>, Vec<_>) = (lines(program.text).collect(), lines(saved).collect());
    let start = ours.iter().zip(&theirs).take_while(same).count();
    let (ours, theirs) = (&ours[start..], &theirs[start..]);
    let end = ours.iter().rev().zip(theirs.iter().rev()).take_while(same).count();
    let quoted = |line: &str| printable(line.trim_end_matches([';', ',', '{', ' ']));
    let difference = match (&theirs[..theirs.len() - end], &ours[..ours.len() - end]) {
        ([], []) => return Ok(()),
        ([old, ..], []) => format!("it has `{}`, which this model lacks", quoted(old)),
        ([], [new, ..]) => format!("it lacks `{}`, which this model has", quoted(new)),
        ([old, ..], [new, ..]) => {
            format!("it has `{}` where this model has `{}`", quoted(old), quoted(new))
        }
    };
    let name = program.name;
    let message = format!(
        "the file is from another model than this `{name}`: {difference}. Restore the model, or \
         fit again"
    );
    Err(Error::new(ErrorKind::OtherModel, message))
}

fn same((a, b): &(&&str, &&str)) -> bool {
    let letters = |line| str::chars(line).filter(|letter| !letter.is_whitespace());
    letters(a).eq(letters(b))
}

/// A number that changes whenever any value in the data does.
pub(crate) fn digest_of_data(program: &Program, data: &Fields) -> u64 {
    let mut out = Writer::new();
    write_data(&mut out, program, data);
    out.digest()
}
