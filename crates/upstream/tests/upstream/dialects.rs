//! Ways of writing an index for which there is no public sample.

use aird_format::ErrorKind;
use aird_upstream::Layout::{Aird2, StackZdpd};
use encoding_rs::{BIG5, GBK, SHIFT_JIS, WINDOWS_1251, WINDOWS_1252};
use serde_json::{Value, json};

use crate::{
    support::Files,
    synthetic::{Run, assert_same_spectra, with_layers, write_files},
};

fn zdpd(run: &Run) -> Files {
    write_files(run, StackZdpd, &with_layers(1)).unwrap().0
}

fn blocks(index: &mut Value) -> &mut Vec<Value> {
    index["indexList"].as_array_mut().unwrap()
}

#[test]
fn the_json_may_be_in_any_encoding() {
    let run = Run::dda(2);
    let files = run.files(Aird2);
    let check = |json: Vec<u8>, name: &str| {
        let files = Files {
            json,
            ..files.clone()
        };
        assert_same_spectra(&files.spectra().unwrap(), &run.spectra);
        assert_eq!(
            files.open().unwrap().description().instrument.unwrap(),
            name
        );
    };
    let text = |name| {
        format!("{:#}", files.index())
            .replace("unknown", name)
            .replace('\n', "\r\n")
    };
    // The East Asian names end in a character whose second byte is a backslash.
    for (encoding, name) in [
        (WINDOWS_1252, "Spectromètre Müller"),
        (WINDOWS_1251, "Масс-спектрометр"),
        (GBK, "高分辨质谱仪的数据乗"),
        (SHIFT_JIS, "質量分析のデータ表"),
        (BIG5, "質譜儀的資料轉換成功"),
    ] {
        check(encoding.encode(&text(name)).0.into_owned(), name);
    }
    for mark in ["", "\u{feff}"] {
        let text = format!("{mark}\n{}", text("µ"));
        check(
            text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            "µ",
        );
        check(
            text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            "µ",
        );
        check(text.into_bytes(), "µ");
    }
}

#[test]
fn old_and_odd_spellings_give_the_same_run() {
    let run = Run::dia(3);
    let edits: [fn(&mut Value); 6] = [
        |index| {
            index["blockIndexList"] = index.as_object_mut().unwrap().remove("indexList").unwrap();
            index["compressors"][0] =
                json!({"target": "mz", "method": "pFor,zlib", "precision": 100_000});
        },
        |index| index["compressors"][0]["methods"] = json!(["ZDPD"]),
        |index| index["compressors"][0]["methods"] = json!(["PFOR", "Zlib"]),
        |index| {
            blocks(index)
                .iter_mut()
                .for_each(|block| block["nums"] = Value::Null)
        },
        |index| blocks(index)[0]["tics"] = json!(["NaN", null, 1.5e30]),
        // MS2 scans that carry their parent's number.
        |index| {
            blocks(index)
                .iter_mut()
                .for_each(|block| block["nums"] = json!([0, 3, 6]))
        },
    ];
    for edit in edits {
        assert_same_spectra(&zdpd(&run).edited(edit).spectra().unwrap(), &run.spectra);
    }
}

#[test]
fn type_common_has_offsets_for_lengths() {
    let run = Run::dda(3);
    let files = zdpd(&run).edited(|index| {
        index["type"] = json!("COMMON");
        let mut offset = 0;
        for block in blocks(index) {
            for row in 0..block["rts"].as_array().unwrap().len() {
                for list in ["mzs", "ints"] {
                    let length = block[list][row].as_u64().unwrap();
                    block[list][row] = json!(offset);
                    offset += length;
                }
            }
            (block["startPtr"], block["endPtr"]) = (json!(0), json!(0));
        }
    });
    assert_same_spectra(&files.spectra().unwrap(), &run.spectra);
}

#[test]
fn logarithms_and_a_missing_precision_follow_the_sdk() {
    let mut run = Run::dda(1);
    (run.spectra[0].mz, run.spectra[0].intensity) = (vec![1.0, 2.0], vec![0.0, 3.0]);
    let files = zdpd(&run).edited(|index| {
        index["compressors"][0]["precision"] = Value::Null;
        index["compressors"][1]["methods"] = json!(["log10", "zlib"]);
    });
    let spectrum = &files.spectra().unwrap()[0];
    assert_eq!(spectrum.mz, [100.0, 200.0]);
    assert_eq!(spectrum.intensity, [1.0, 1000.0]);
}

#[test]
fn the_unit_of_chromatogram_times_is_guessed_aloud() {
    for (step, unit, seconds) in [(0.0625, "minutes", 60.0), (3.0, "seconds", 1.0)] {
        let files = Run::mrm(step).files(Aird2);
        let reader = files
            .edited(|index| index["features"] = json!(""))
            .open()
            .unwrap();
        assert_eq!(reader.chromatogram(0).unwrap().rt()[1], step * seconds);
        assert!(reader.warnings()[0].ends_with(unit));
    }
}

#[test]
fn late_chromatograms_obey_the_listed_compressors() {
    let files = Run::mrm(3.0).files(Aird2).edited(|index| {
        let time = json!({"target": "rt", "methods": ["IVB", "Zstd"], "precision": 50_000});
        index["compressors"].as_array_mut().unwrap().push(time);
        index["compressors"][1]["precision"] = json!(10);
    });
    let trace = files.open().unwrap().chromatogram(1).unwrap();
    assert_eq!((trace.time[5], trace.intensity[5]), (30.0, 0.5));
}

#[test]
fn bytes_outside_the_blocks_are_only_warned_of() {
    let run = Run::dia(2);
    let mut files = run.files(Aird2);
    files.data.extend([7; 100]);
    assert!(files.open().unwrap().warnings()[0].contains("100 bytes"));
    assert_same_spectra(&files.spectra().unwrap(), &run.spectra);
}

#[test]
fn what_cannot_be_read_is_refused_by_name() {
    let files = Run::dia(2).with_mobility().files(Aird2);
    let refuses = |name: &str, edit: fn(&mut Value)| {
        let error = files.edited(edit).open().err().unwrap();
        assert_eq!(error.kind(), ErrorKind::Unsupported, "{error}");
        assert!(error.to_string().contains(name), "{error}");
    };
    refuses("column store", |index| index["scene"] = json!("Search"));
    refuses("column store", |index| index["engine"] = json!(1));
    refuses("SCANNING_SWATH", |index| {
        index["type"] = json!("SCANNING_SWATH")
    });
    refuses("ZDVB of AirdPro 2.2", |index| {
        index["compressors"][0]["methods"] = json!(["ZDVB"])
    });
    refuses("ZVB of AirdPro 2.2", |index| {
        index["compressors"][1]["methods"] = json!(["ZVB"])
    });
    refuses("VB+Lz4", |index| {
        index["compressors"][1]["methods"][1] = json!("Lz4")
    });
    refuses("Fancy", |index| {
        index["compressors"][2]["methods"][0] = json!("Fancy")
    });
    refuses("DTIMS", |index| {
        index["mobiInfo"] = json!({"type": "DTIMS"})
    });
}
