//! What the targets share.

use std::sync::Once;

use aird_exchange::{Format, Reader, WriteOptions, Writer};

/// Keeps all work on the fuzzer's thread, where its coverage is repeatable.
pub fn use_one_thread() {
    static ONCE: Once = Once::new();
    ONCE.call_once(|| {
        rayon::ThreadPoolBuilder::new()
            .num_threads(1)
            .use_current_thread()
            .build_global()
            .unwrap()
    });
}

/// Reads a document of `format`, and writes what it holds in every format.
pub fn exchange(bytes: &[u8], format: Format) {
    use_one_thread();
    let Some(reader) = Reader::new(bytes)
        .ok()
        .filter(|reader| reader.format() == format)
    else {
        return;
    };
    let mut records = Vec::new();
    let keep = |record| {
        records.push(record);
        Ok(())
    };
    let Ok(source) = reader.for_each(keep) else {
        return;
    };
    for target in [Format::MzMl, Format::MzXml, Format::Mgf] {
        if let Ok(mut writer) =
            Writer::new(Vec::new(), target, &source.outline, WriteOptions::default())
        {
            let _ = records
                .iter()
                .try_for_each(|record| writer.push(record.clone()))
                .and_then(|()| writer.finish());
        }
    }
}
