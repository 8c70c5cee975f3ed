use crate::support::Folder;

fn text(args: &str) -> String {
    String::from_utf8(Folder::with(&[]).run(args).ok()).unwrap()
}

#[test]
fn each_shell_gets_completions_with_the_options() {
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        let script = text(&format!("completions {shell}"));
        assert!(script.contains("max-output") && script.contains("junit"), "{shell}");
    }
}

#[test]
fn the_manual_has_every_option_of_every_subcommand() {
    let page = text("manual").replace("\\-", "-");
    assert!(page.contains("\n.TH relflate 1"));
    for name in ["decompress", "compress", "check", "explain", "assemble", "conform"] {
        let (_, rest) = page.split_once(&format!(".SH {}\n", name.to_uppercase())).unwrap();
        let (section, help) = (rest.split("\n.SH ").next().unwrap(), text(&format!("{name} -h")));
        let options: Vec<_> =
            help.split([' ', '\n', ',']).filter(|word| word.starts_with("--")).collect();
        assert!(
            options.len() > 2 && options.iter().all(|option| section.contains(option)),
            "{name}"
        );
    }
}
