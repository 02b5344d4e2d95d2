use super::*;

const PETS: &str = r#"[{"name":"Rex","kg":"1,5"},{"name":"Tom","kg":"007"}]"#;

#[test]
fn every_way_to_save_a_table_gives_the_same_rows() {
    let texts = [
        "name,kg\nRex,\"1,5\"\nTom,007\n",
        "name;kg\nRex;1,5\nTom;007",
        "name\tkg\nRex\t1,5\nTom\t007\n",
        "name|kg\nRex|1,5\nTom|007\n",
        "name;kg\rRex;1,5\rTom;007\r",
        "\"name\";\"kg\"\n\"Rex\";\"1,5\"\n\"Tom\";\"007\"\n",
        "sep=:\nname:kg\nRex:1,5\nTom:007\n",
        "\"SEP=;\"\nname;kg\nRex;1,5\nTom;007\n",
        "Pets\n\nname,kg\nRex,\"1,5\"\nTom,007\n",
        "Pets, by weight;\nMay;\n;\nname;kg\nRex;1,5\nTom;007\n",
        "\n\nname;kg\n\nRex;1,5\n;\n  \nTom;007\n;\n\n",
        " name\u{a0}; kg \nRex;1,5\nTom;007\n",
        "name; \"kg\"\nRex; \"1,5\"\nTom; 007\n",
        "name, kg\nRex,\"1,5\"\nTom, 007\n",
        "name ; kg\nRex  ; 1,5\nTom  ; 007 \n",
        "name;kg;;\nRex;1,5;;\nTom;007\n",
        "name;kg\nRex;1,5;\nTom;007;\n",
        ";name;kg\n;Rex;1,5\n;Tom;007\n",
    ];
    check("a.csv", &texts.map(|text| (text, PETS)));
}

#[test]
fn cells_stay_as_written() {
    check(
        "a.csv",
        &[
            ("", "[]"),
            ("a,b\n", "[]"),
            ("Title\n\na,b\n", "[]"),
            ("a,b\n\"x\ny \"\"z\"\"\", 5\" \n", r#"[{"a":"x\ny \"z\"","b":" 5\" "}]"#),
            ("a\nx\ny;z\nw\n", r#"[{"a":"x"},{"a":"y;z"},{"a":"w"}]"#),
            ("a,b\nx;y;z,\n", r#"[{"a":"x;y;z","b":""}]"#),
            (",a\n0,x\n", r#"[{"":"0","a":"x"}]"#),
        ],
    );
    check(
        "a.TSV",
        &[
            ("a;b\n1;2\n", r#"[{"a":"1","b":"2"}]"#),
            ("a\tb\n\"x\"\t\"y\n", r#"[{"a":"\"x\"","b":"\"y"}] warning 2:5 this quote is not closed…"#),
            ("a\nx,y\nz,w\n", r#"[{"a":"x,y"},{"a":"z,w"}]"#),
            ("a\tb\n\"x\" y\t1\n", r#"[{"a":"\"x\" y","b":"1"}]"#),
        ],
    );
}

#[test]
fn a_doubtful_title_or_header_gets_a_warning() {
    check(
        "a.csv",
        &[
            ("Title\na,b\n1,2\n", r#"[{"a":"1","b":"2"}] warning 2:1 this row is read as the header…"#),
            (
                "Pets, May\n\na,b\nx,2\n",
                r#"[{"Pets":"a","May":"b"},{"Pets":"x","May":"2"}] warning 1:1 this row…"#,
            ),
            (
                "Pets\n\nkg\n2\n",
                r#"[{"Pets":"kg"},{"Pets":"2"}] warning 1:1 this row is read as the header, but…"#,
            ),
            ("a,b\n\nx,1\ny,2\n", r#"[{"a":"x","b":"1"},{"a":"y","b":"2"}]"#),
            ("a,b\n1,2\na,b\n", r#"[{"a":"1","b":"2"},{"a":"a","b":"b"}] warning 3:1 this row repeats…"#),
            ("Saved,today\n\na,b,c\n1,2,3\n", r#"[{"a":"1","b":"2","c":"3"}] warning 3:1 this row…"#),
        ],
    );
}

#[test]
fn broken_tables_are_refused() {
    check(
        "a.csv",
        &[
            ("a,b\n1,2\n\n3\n", "error 4:1 this row has 1 cell, but the header has 2"),
            ("a,b\n1,2,3\n4,5,6\n", "error 2:1 this row has 3 cells, but the header has 2"),
            ("a,b\n1,2\nDoe, Jo,\n", "error 3:1 this row has 3 cells, but the header has 2"),
            ("a\nx\nDoe, Jo\n", "error 3:1 this row has 2 cells, but the header has 1"),
            ("\"é\",b, b\n1,2,3\n", "error 1:7 duplicate column `b`"),
            ("a,,c\n1,2,3\n", "error 2:3 the header has no name for the column of this cell"),
            ("a,b\n1,\"x\n2,y\n", "error 2:3 this quote is not closed…"),
            ("a,b\n1,\"x\n2,\"y\"\n", "error 2:3 this quote is not closed…"),
            ("a,b\n1,\"x \"y\" z\"\n", "error 2:3 this quote is not closed…"),
            ("a,b\n1,2\n\"\n", "error 3:1 this quote is not closed…"),
        ],
    );
}
