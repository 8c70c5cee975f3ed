//! A verdict as text, JSON and JUnit XML.

use relflate_conform::Profile;
use relflate_conform::trial::{Case, Feature, Finding, Usage, Verdict};
use serde_json::{Value, json};

use super::{Args, evidence::Saved};
use crate::failure::printable;

fn saved_for<'a>(saved: &'a [Saved<'a>], finding: &Finding) -> Option<&'a Saved<'a>> {
    saved.iter().find(|saved| std::ptr::eq(saved.finding, finding))
}

fn files(saved: &Saved<'_>) -> String {
    let paths = [Some(&saved.input), saved.output.as_ref(), saved.listing.as_ref()];
    paths.into_iter().flatten().map(|path| printable(path)).collect::<Vec<_>>().join(", ")
}

pub fn text(verdict: &Verdict, saved: &[Saved<'_>]) -> String {
    let mut text = verdict.to_string();
    for saved in verdict.groups().iter().filter_map(|group| saved_for(saved, group[0].1)) {
        let (case, files, line) = (saved.case, files(saved), &saved.reproduce);
        text += &format!("\n\n{case} is saved as {files}. To reproduce it:\n  {line}");
    }
    text
}

pub fn json(args: &Args, verdict: &Verdict, saved: &[Saved<'_>]) -> Value {
    let entry = |(case, finding): (&Case, &Finding)| {
        let saved = saved_for(saved, finding);
        json!({
            "case": case.name,
            "kind": finding.kind.id(),
            "reason": finding.reason,
            "message": finding.message,
            "input_bytes": finding.evidence.as_ref().map_or(case.input_len, |evidence| evidence.input.len()),
            "input": saved.map(|saved| saved.input.to_string_lossy()),
            "output": saved.and_then(|saved| Some(saved.output.as_ref()?.to_string_lossy())),
            "listing": saved.and_then(|saved| Some(saved.listing.as_ref()?.to_string_lossy())),
            "reproduce": saved.map(|saved| &saved.reproduce),
        })
    };
    let warnings = verdict.findings().filter(|(_, finding)| !finding.is_failure);
    json!({
        "role": args.role_name(),
        "format": args.format_name(),
        "profile": args.profile().map(Profile::name),
        "command": Vec::from_iter(args.command.iter().map(|word| word.to_string_lossy())),
        "seed": args.seed,
        "passed": verdict.passed(),
        "cases": verdict.cases.len(),
        "skipped": verdict.skipped,
        "failures": Vec::from_iter(verdict.failures().map(entry)),
        "warnings": Vec::from_iter(warnings.map(entry)),
        "usage": verdict.usage.as_ref().map(usage_json),
    })
}

fn usage_json(usage: &Usage) -> Value {
    let ids = |is_used| {
        Vec::from_iter(
            usage.features().filter(|&feature| usage.uses(feature) == is_used).map(Feature::id),
        )
    };
    json!({
        "features": ids(true), "unused_features": ids(false),
        "longest_match": usage.longest_match, "farthest_match": usage.farthest_match,
        "input_bytes": usage.input_len, "output_bytes": usage.output_len, "ratio": usage.ratio(),
    })
}

pub fn junit(args: &Args, verdict: &Verdict, saved: &[Saved<'_>]) -> String {
    let suite = format!("relflate.conform.{}.{}", args.role_name(), args.format_name());
    let (mut body, mut failures) = (String::new(), 0);
    for case in &verdict.cases {
        body += &format!("    <testcase classname=\"{suite}\" name=\"{}\">", xml(&case.name));
        let messages: Vec<_> =
            case.findings.iter().map(|finding| finding.message.as_str()).collect();
        let messages = xml(&messages.join("; "));
        if let Some(failure) = case.findings.iter().find(|finding| finding.is_failure) {
            let line =
                saved_for(saved, failure).map(|saved| xml(&saved.reproduce)).unwrap_or_default();
            body += &format!(
                "<failure type=\"{}\" message=\"{messages}\">{line}</failure>",
                failure.kind.id()
            );
            failures += 1;
        } else if !messages.is_empty() {
            body += &format!("<system-out>warning: {messages}</system-out>");
        }
        body += "</testcase>\n";
    }
    let counts = format!("tests=\"{}\" failures=\"{failures}\" errors=\"0\"", verdict.cases.len());
    format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites {counts}>\n  \
         <testsuite name=\"{suite}\" {counts}>\n{body}  </testsuite>\n</testsuites>\n"
    )
}

fn xml(text: &str) -> String {
    let escaped = |next: char| match next {
        '<' | '>' | '&' | '"' => format!("&#{};", u32::from(next)),
        // XML cannot hold these even as references.
        '\0'..' ' | '\u{fffe}' | '\u{ffff}' => next.escape_default().to_string(),
        _ => next.to_string(),
    };
    text.chars().map(escaped).collect()
}
