//! Puts what the compiler and the sampler say back into the BUGS file's lines and names.

use serde_json::Value as Json;

use crate::Translation;
use crate::fault::Place;

/// An error from rustc's JSON, if it lies in one of the models.
pub(super) fn from_compiler(models: &[Translation], error: &Json) -> Option<String> {
    let mut span = error["spans"].as_array()?.iter().find(|span| span["is_primary"] == true)?;
    while !span.is_null() {
        let file = span["file_name"].as_str()?.rsplit(['/', '\\']).next()?;
        let number = file
            .strip_prefix("model")
            .and_then(|rest| rest.strip_suffix(".rs")?.parse::<usize>().ok());
        if let Some(model) = number.and_then(|number| models.get(number)) {
            return Some(located(
                model,
                span["line_start"].as_u64()? as usize,
                error["message"].as_str()?,
            ));
        }
        span = &span["expansion"]["span"];
    }
    None
}

/// The sampler's errors start with `file:line:` where they concern a statement.
pub(super) fn from_run(model: &Translation, number: usize, text: &str) -> String {
    let text = text.replace("with `.start(..)`", "with `--inits`");
    let place = || {
        let (before, rest) = text.split_once(&format!("model{number}.rs:"))?;
        let (line, message) = rest.split_once(": ")?;
        let preface =
            before.rsplit_once(' ').map_or(String::new(), |(preface, _)| format!("{preface} "));
        Some((line.parse().ok()?, preface + message))
    };
    match place() {
        Some((line, message)) => located(model, line, &without_rust(&message)),
        None => renamed(model, &text, false),
    }
}

/// Drops the quotation of the statement in Rust, and keeps the values of its counters.
fn without_rust(message: &str) -> String {
    let Some((message, quotation)) = message.split_once("\n  in `") else {
        return message.to_owned();
    };
    let (quotation, more) = quotation.split_once('\n').unwrap_or((quotation, ""));
    let counters =
        quotation.rsplit_once("` at ").map_or(String::new(), |(_, at)| format!("at {at}, "));
    format!("{counters}{message}\n{more}").trim_end().to_owned()
}

fn located(model: &Translation, line: usize, message: &str) -> String {
    let origin = |line: usize| {
        model.printed.origins.get(line.wrapping_sub(1)).copied().filter(|&line| line > 0)
    };
    let mut parts = message.split("on line ");
    let mut message = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        let (digits, rest) =
            part.split_at(part.find(|c: char| !c.is_ascii_digit()).unwrap_or(part.len()));
        let line =
            digits.parse().ok().and_then(origin).map_or(digits.to_owned(), |line| line.to_string());
        message += &format!("on line {line}{rest}");
    }
    let message = renamed(model, &message, false);
    match origin(line) {
        Some(line) => model.listing.show(&Place { line, column: 0 }.fault(message)),
        None => format!("{}: {message}", model.listing.name),
    }
}

pub(super) fn summary(model: &Translation, text: &str) -> String {
    // A row of the table starts with its name, and keeps its columns.
    let is_row = |line: &str| line.trim_start().contains("  ");
    text.lines().map(|line| renamed(model, line, is_row(line)) + "\n").collect()
}

/// Writes `tau_within` as `tau.within`, and `move[1][2]` as `move[1,2]`.
fn renamed(model: &Translation, mut text: &str, keep_width: bool) -> String {
    let is_name = |c: char| c.is_ascii_alphanumeric() || c == '_';
    let mut result = String::new();
    while let Some(start) = text.find(is_name) {
        let length = text[start..].find(|c| !is_name(c)).unwrap_or(text.len() - start);
        let (word, mut rest) = text[start..].split_at(length);
        result += &text[..start];
        if word == "r" && rest.starts_with('#') {
            text = &rest[1..];
            continue;
        }
        let original = model.printed.names.original(word);
        let mut subscripts = Vec::new();
        while let Some((subscript, after)) =
            original.and(rest.strip_prefix('[')).and_then(|it| it.split_once(']'))
        {
            if subscript.contains('[') {
                break;
            }
            subscripts.push(subscript);
            rest = after;
        }
        let mut element = original.unwrap_or(word).to_owned();
        if !subscripts.is_empty() {
            element += &format!("[{}]", subscripts.join(","));
        }
        let lost = (text.len() - start - rest.len()).saturating_sub(element.len());
        result += &(element + &" ".repeat(if keep_width { lost } else { 0 }));
        text = rest;
    }
    result + text
}
