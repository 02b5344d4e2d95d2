//! `identifier`, `literal` and `comment`, also against each language's own compiler.

use std::process::Command;

use serde_json::json;

use crate::support::{Project, Run, assert_has};

fn render(template: &str) -> Result<String, String> {
    gen_build::Engine::new().render_source("t.txt", template, &()).map_err(|error| error.to_string())
}

#[test]
fn each_language_has_its_own_spelling() {
    let cases = [
        (
            r#"["type", "self", "2fa", "+1", "-1", "", "a b"] | map(n => identifier(n, "rust")) | join(" ")"#,
            "r#type self_ _2fa plus_1 minus_1 unnamed a_b",
        ),
        (r#""class" | identifier("python")"#, "class_"),
        (r#""größe" | identifier("go")"#, "größe"),
        (r#""é" | identifier("shell")"#, "u00e9"),
        (r#"[2500000, 2500000.0, null, true] | literal("python")"#, "[2500000, 2500000.0, None, True]"),
        (
            r#"{"__proto__": 9007199254740993} | literal("typescript")"#,
            r#"{["__proto__"]: 9007199254740993n}"#,
        ),
        (r#"["it's", 1] | literal("shell")"#, r"'it'\''s' 1"),
        (r#""a\n\nb\n" | comment("go")"#, "// a\n//\n// b"),
        (r#""build/*/*" | comment("typescript", "doc")"#, r"/** build/*\/* */"),
        (r#"'a """ b' | comment("python", "doc")"#, r#""""a \"\"\" b""""#),
        (r#""" | comment("c", "doc")"#, ""),
    ];
    for (expression, expected) in cases {
        assert_eq!(render(&format!("{{{{ {expression} }}}}")).unwrap(), expected);
    }
}

#[test]
fn what_a_language_cannot_say_is_an_error() {
    let cases = [
        (r#""a" | identifier("pyton")"#, "does not know the language `pyton`"),
        (r#"{a: 1} | literal("c")"#, "C has no literal for a map"),
        (r#"[[1], ["a"]] | literal("rust")"#, "differ in type"),
        (r#""a" | comment("c", "block")"#, "no comment style `block`"),
    ];
    for (expression, expected) in cases {
        assert_has(&render(&format!("{{{{ {expression} }}}}")).unwrap_err(), &[expected]);
    }
}

const TEXTS: &[&str] = &[
    "coding: utf-16",
    "",
    "_",
    "plain",
    "self",
    "Self",
    "type",
    "class",
    "int",
    "func",
    "await",
    "None",
    "UID",
    "__LINE__",
    "2fa",
    "+1",
    "-1",
    "a b",
    "größe",
    "名前",
    "ﬁ",
    "e\u{301}",
    "😀",
    "ⸯ",
    "build/*/*",
    "*/",
    "/*",
    "\"\"\"",
    "\"\"\"\"",
    "ends in \"",
    "ends in \\",
    "\\u000a x",
    "\\\\u000a x",
    "C:\\users",
    "??/",
    "a\nb",
    "a\rb",
    "a\u{2028}b",
    "a\u{85}b",
    "\u{1}7",
    "\u{7f}",
    "\u{202e}x",
    "\u{feff}",
    "it's",
    "$(exit 1) `exit 1`",
    "${x} {y} %s",
];
const INTEGERS: [i64; 5] = [0, -1, 2_500_000, i64::MAX, i64::MIN];
const FLOATS: [f64; 4] = [0.1, 2_500_000.0, -1e300, 5e-324];

/// How a program in one language is put together. It prints each text followed by a NUL.
struct Program {
    language: &'static str,
    file: &'static str,
    start: &'static str,
    /// With `DOC`, `NAME` and `TEXT`.
    text: &'static str,
    /// Prints the integer `VALUE` and a NUL.
    integer: &'static str,
    float: &'static str,
    end: &'static str,
    command: &'static str,
}

impl Program {
    fn check(&self) {
        let Program { language, start, end, .. } = self;
        let tag = |call: &str| format!("{{{{ {} }}}}", call.replace("LANGUAGE", &format!("'{language}'")));
        let text = self.text.replace("DOC", &tag("comment(it, LANGUAGE, 'doc')"));
        let text = text.replace("NAME", &tag("identifier(it, LANGUAGE)"));
        let text = text.replace("TEXT", &tag("literal(it, LANGUAGE)"));
        let [integer, float] =
            [self.integer, self.float].map(|line| line.replace("VALUE", &tag("literal(it, LANGUAGE)")));
        let comment = tag("comment(it, LANGUAGE)");
        let template = format!(
            "{start}\n{{{{ for it in data.it.texts }}}}\n{comment}\n{text}\n{{{{ end }}}}\n\
             {{{{ for it in data.it.integers }}}}\n{integer}\n{{{{ end }}}}\n\
             {{{{ for it in data.it.floats }}}}\n{float}\n{{{{ end }}}}\n{end}\n"
        );
        let data = json!({"texts": TEXTS, "integers": INTEGERS, "floats": FLOATS}).to_string();
        let project =
            Project::new(&[("data/it.json", &data), (&format!("templates/{}", self.file), &template)]);
        project.build();
        let mut shell = Command::new("sh");
        let run =
            Run::from(shell.args(["-c", self.command]).current_dir(project.path("public")).output().unwrap());
        let printed: Vec<_> = run.succeeded().split_terminator('\0').collect();
        let (texts, numbers) = printed.split_at(TEXTS.len());
        let (integers, floats) = numbers.split_at(INTEGERS.len());
        assert_eq!(texts, TEXTS);
        assert_eq!(integers, INTEGERS.map(|number| number.to_string()));
        assert_eq!(floats.iter().map(|text| text.parse::<f64>().unwrap()).collect::<Vec<_>>(), FLOATS);
    }
}

#[test]
#[cfg(unix)]
fn rust_reads_it_back() {
    Program {
        language: "rust",
        file: "main.rs",
        start: "fn main() {",
        text: "{\nDOC\nstruct Documented;\nlet NAME: &str = TEXT; print!(\"{}\\0\", NAME); }",
        integer: "print!(\"{}\\0\", VALUE);",
        float: "print!(\"{:e}\\0\", VALUE);",
        // `None` is a legal name, which the prelude has taken.
        end: "}\n#[allow(non_snake_case)] fn None() {}",
        command: "rustc --edition 2024 main.rs && ./main",
    }
    .check();
}

#[test]
#[cfg(unix)]
fn c_reads_it_back() {
    Program {
        language: "c",
        file: "main.c",
        start: "#include <stdio.h>\nint main(void) {",
        text: "{\nDOC\nconst char *NAME = TEXT; printf(\"%s%c\", NAME, 0); }",
        integer: "printf(\"%lld%c\", (long long) VALUE, 0);",
        float: "printf(\"%.17g%c\", VALUE, 0);",
        end: "}",
        command: "cc -std=c11 -Werror=comment main.c -o main && ./main",
    }
    .check();
}

#[test]
#[ignore = "needs Bash"]
fn shell_reads_it_back() {
    let number = "printf '%s\\0' VALUE";
    Program {
        language: "shell",
        file: "main.sh",
        start: "set -eu",
        text: "DOC\nNAME=TEXT; printf '%s\\0' \"$NAME\"",
        integer: number,
        float: number,
        end: "",
        command: "bash main.sh",
    }
    .check();
}

#[test]
#[ignore = "needs Python"]
fn python_reads_it_back() {
    let number = "print(VALUE, end='\\0')";
    Program {
        language: "python",
        file: "main.py",
        start: "",
        text: "DOC\nNAME = TEXT; print(NAME, end='\\0')",
        integer: number,
        float: number,
        end: "",
        command: "python3 -X utf8 -W error main.py",
    }
    .check();
}

#[test]
#[ignore = "needs TypeScript"]
fn typescript_reads_it_back() {
    let number = "process.stdout.write(String(VALUE) + '\\0');";
    Program {
        language: "typescript",
        file: "main.mts",
        start: "declare const process: { stdout: { write(text: string): void } }; export {};",
        text: "{\nDOC\nconst NAME = TEXT; process.stdout.write(NAME + '\\0'); }",
        integer: number,
        float: number,
        end: "",
        command: "tsc --strict --target es2022 --module nodenext main.mts && node main.mjs",
    }
    .check();
}

#[test]
#[ignore = "needs Go"]
fn go_reads_it_back() {
    let number = "fmt.Print(VALUE, \"\\x00\")";
    Program {
        language: "go",
        file: "main.go",
        start: "package main\nimport \"fmt\"\nfunc main() {",
        text: "{\nDOC\nNAME := TEXT; fmt.Print(NAME + \"\\x00\") }",
        integer: number,
        float: number,
        end: "}",
        command: "GOCACHE=$PWD/cache go run main.go",
    }
    .check();
}

#[test]
#[ignore = "needs Java"]
fn java_reads_it_back() {
    let number = "System.out.print(VALUE + \"\\0\");";
    Program {
        language: "java",
        file: "Main.java",
        start: "class Main { public static void main(String[] arguments) throws Exception {",
        text: "{\nDOC\nString NAME = TEXT; System.out.write((NAME + \"\\0\").getBytes(\"UTF-8\")); }",
        integer: number,
        float: number,
        end: "System.out.flush(); } }",
        command: "javac -encoding UTF-8 Main.java && java Main",
    }
    .check();
}
