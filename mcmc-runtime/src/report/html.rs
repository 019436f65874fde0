//! Builds HTML. Whatever comes from a user goes through [`escape`].

use super::Plot;

/// Text that is safe between tags, or inside a quoted attribute.
pub(crate) fn escape(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for c in text.chars() {
        match c {
            '&' => safe.push_str("&amp;"),
            '<' => safe.push_str("&lt;"),
            '>' => safe.push_str("&gt;"),
            '"' => safe.push_str("&quot;"),
            '\'' => safe.push_str("&#39;"),
            _ if c.is_control() && !c.is_whitespace() => safe.push('\u{fffd}'),
            _ => safe.push(c),
        }
    }
    safe
}

/// Escaped text in which `backticks` mark code.
pub(crate) fn prose(text: &str) -> String {
    let part = |(i, part): (usize, &str)| match i % 2 {
        0 => escape(part),
        _ => format!("<code>{}</code>", escape(part)),
    };
    text.split('`').enumerate().map(part).collect()
}

/// A paragraph that says how to read what follows.
pub(crate) fn note(text: &str) -> String {
    format!("<p class=\"note\">{}</p>\n", prose(text))
}

pub(crate) fn preformatted(text: &str) -> String {
    format!("<pre>{}</pre>\n", escape(text))
}

/// Figures side by side, as many as fit.
pub(crate) fn gallery(class: &str, plots: impl IntoIterator<Item = Plot>) -> String {
    let figures: String = plots.into_iter().map(|plot| figure(&plot.to_svg())).collect();
    format!("<div class=\"gallery {class}\">{figures}</div>\n")
}

pub(crate) fn figure(svg: &str) -> String {
    format!("<figure>{svg}</figure>")
}
