//! A verdict as text, JSON and JUnit XML.

use std::path::PathBuf;

use relflate_conform::Profile;
use relflate_conform::trial::{Case, Coverage, Feature, Finding, Usage, Verdict};
use serde_json::{Map, Value, json};

use super::{args::Args, evidence::Saved};
use crate::process::failure::printable;

fn saved_for<'a>(saved: &'a [Saved<'a>], finding: &Finding) -> Option<&'a Saved<'a>> {
    saved.iter().find(|saved| std::ptr::eq(saved.finding, finding))
}

fn files(saved: &Saved<'_>) -> String {
    let paths = [
        ("input", Some(&saved.input)),
        ("its output", saved.output.as_ref()),
        ("listing", saved.listing.as_ref()),
        ("standard error", saved.stderr.as_ref()),
    ];
    let named =
        |(what, path): (&str, Option<&PathBuf>)| Some(format!("{} ({what})", printable(path?)));
    Vec::from_iter(paths.into_iter().filter_map(named)).join(", ")
}

/// It says how to reproduce the gravest failure. The JSON says so for all that are saved.
pub fn text(args: &Args, verdict: &Verdict, saved: &[Saved<'_>], hint: Option<String>) -> String {
    let mut text = verdict.to_string();
    if args.time.is_some() {
        text += &format!(
            "\nTo repeat this run, give --cases {} in place of --time.",
            verdict.generated
        );
    }
    if let Some(first) = verdict.groups().iter().find_map(|group| saved_for(saved, group[0].1)) {
        let (case, files, line) = (first.case, files(first), &first.reproduce);
        text += &format!("\n\n{case} is saved as {files}. To reproduce it:\n  {line}");
    }
    if let more @ 1.. = saved.len().saturating_sub(1) {
        text += &format!("\n{more} more beside it; --json gives the line for each.");
    }
    text.extend(hint.map(|hint| format!("\nhint: {hint}")));
    text
}

pub fn json(args: &Args, verdict: &Verdict, saved: &[Saved<'_>], hint: Option<String>) -> Value {
    let entry = |(case, finding): (&Case, &Finding)| {
        let saved = saved_for(saved, finding);
        json!({
            "case": case.name,
            "kind": finding.kind.id(),
            "reason": finding.reason,
            "cause": finding.cause,
            "message": finding.message,
            "input_bytes": finding.evidence.as_ref().map_or(case.input_len, |evidence| evidence.input.len()),
            "input": saved.map(|saved| saved.input.to_string_lossy()),
            "output": saved.and_then(|saved| Some(saved.output.as_ref()?.to_string_lossy())),
            "listing": saved.and_then(|saved| Some(saved.listing.as_ref()?.to_string_lossy())),
            "stderr": saved.and_then(|saved| Some(saved.stderr.as_ref()?.to_string_lossy())),
            "plan": finding.evidence.as_ref().and_then(|evidence| evidence.plan.as_ref()).map(|plan| {
                Map::from_iter(plan.variables().map(|(name, value)| (name.to_owned(), value.into())))
            }),
            "reproduce": saved.map(|saved| &saved.reproduce),
        })
    };
    let (failures, warnings): (Vec<_>, Vec<_>) =
        verdict.groups().into_iter().flatten().partition(|(_, finding)| finding.is_failure);
    json!({
        "role": args.role_name(),
        "format": args.format,
        "profile": args.profile().map(Profile::name),
        "command": Vec::from_iter(args.command.iter().map(|word| word.to_string_lossy())),
        "seed": args.seed,
        "passed": verdict.passed(),
        "cases": verdict.run_count(),
        "generated_cases": verdict.generated,
        "skipped": verdict.skipped,
        "failures": Vec::from_iter(failures.into_iter().map(entry)),
        "warnings": Vec::from_iter(warnings.into_iter().map(entry)),
        "hint": hint,
        "groups": Vec::from_iter(verdict.groups().iter().map(|group| group_json(group))),
        "coverage": coverage_json(&verdict.coverage),
        "idle_exclusions": verdict.idle_exclusions,
        "usage": verdict.usage.as_ref().map(usage_json),
    })
}

fn group_json(group: &[(&Case, &Finding)]) -> Value {
    let (_, first) = group[0];
    json!({
        "kind": first.kind.id(), "reason": first.reason, "cause": first.cause,
        "is_failure": first.is_failure, "cases": group.len(),
    })
}

fn coverage_json(coverage: &Coverage) -> Value {
    fn counts(counts: impl Iterator<Item = (&'static str, usize)>) -> Map<String, Value> {
        counts.map(|(name, count)| (name.to_owned(), count.into())).collect()
    }
    let limits =
        coverage.untried_limits().map(|(limit, size)| json!({ "limit": limit.id(), "size": size }));
    json!({
        "rules": counts(coverage.rules()), "branches": counts(coverage.branches()),
        "refusals": counts(coverage.refusals()), "violations": counts(coverage.violations()),
        "untried_limits": Vec::from_iter(limits),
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
    let suite = format!("relflate.conform.{}.{}", args.role_name(), args.format);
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
