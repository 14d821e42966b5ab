//! R's constructors, and their help pages.

use erade::internal::Listed;
use erade_bridge::Language;

use crate::constructor::{self, Constructor};
use crate::words::{help, wrapped};

pub(crate) fn name(constructor: &Constructor) -> &'static str {
    Language::R.constructor(constructor.section)
}

/// The arguments in order. `None` is `...`, after which they need their names.
fn arguments(constructor: &Constructor) -> Vec<Option<Listed>> {
    let (first, rest) = constructor.keys(constructor.r_positional);
    let dots = (!rest.is_empty()).then_some(None);
    first.into_iter().map(Some).chain(dots).chain(rest.into_iter().map(Some)).collect()
}

/// One argument a line, so that a new key is one line more.
fn signature(arguments: &[Option<Listed>]) -> String {
    let formal = |argument: &Option<Listed>| match argument {
        None => "...".into(),
        Some(listed) if listed.is_required() => listed.name.into(),
        Some(listed) => format!("{} = NULL", listed.name),
    };
    format!("(\n  {}\n)", Vec::from_iter(arguments.iter().map(formal)).join(",\n  "))
}

pub(crate) fn functions() -> String {
    let function = |constructor: &Constructor| {
        let arguments = arguments(constructor);
        let required = arguments.iter().flatten().filter(|listed| listed.is_required());
        let forced =
            String::from_iter(required.map(|listed| format!("  force({})\n", listed.name)));
        let dots = if arguments.iter().any(Option::is_none) { "..." } else { "" };
        format!(
            "\n#' @export\n{} <- function{} {{\n{forced}  section({dots})\n}}\n",
            name(constructor),
            signature(&arguments)
        )
    };
    format!("# {}\n{}", crate::NOTICE, String::from_iter(constructor::ALL.iter().map(function)))
}

pub(crate) fn page(constructor: &Constructor) -> String {
    let (name, arguments) = (name(constructor), arguments(constructor));
    let item = |argument: &Option<Listed>| {
        let (name, words) = match argument {
            None => ("...", "Must be empty: the arguments after it need their full names.".into()),
            Some(listed) => (listed.name, help(listed, &|value| Language::R.value(value))),
        };
        wrapped(&format!("\\item{{{name}}}{{{}}}", rd(&words)), "", "") + "\n"
    };
    format!(
        "% {}\n\\name{{{name}}}\n\\alias{{{name}}}\n\\title{{{}}}\n\\description{{\n{}\n}}\n\
         \\usage{{\n{name}{}\n}}\n\\arguments{{\n{}}}\n\
         \\value{{\nA list of settings, which \\code{{\\link{{study}}}} checks.\n}}\n\
         \\examples{{\n{}\n}}\n",
        crate::NOTICE,
        constructor.title,
        wrapped(&rd(constructor.description), "", ""),
        signature(&arguments),
        String::from_iter(arguments.iter().map(item)),
        constructor.r_example.replace('%', r"\%")
    )
}

/// Markdown whose only mark is the backquote, as Rd.
fn rd(markdown: &str) -> String {
    let mut escaped = String::new();
    for character in markdown.chars() {
        if r"\%{}".contains(character) {
            escaped.push('\\');
        }
        escaped.push(character);
    }
    let piece = |(at, text): (usize, &str)| match at % 2 {
        0 => text.to_owned(),
        _ => format!("\\verb{{{text}}}"),
    };
    escaped.split('`').enumerate().map(piece).collect()
}
