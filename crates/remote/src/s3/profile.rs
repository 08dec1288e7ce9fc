//! The profile that `AWS_PROFILE` names, as the variables that would say the same.

use std::{collections::BTreeMap, env, fs, path::PathBuf};

use aird_format::{Error, Result};

/// Values by name.
pub(super) type Variables = BTreeMap<String, String>;

/// The settings of a profile that we use, and the variable that overrules each.
const SETTINGS: [(&str, &str); 6] = [
    ("aws_access_key_id", "AWS_ACCESS_KEY_ID"),
    ("aws_secret_access_key", "AWS_SECRET_ACCESS_KEY"),
    ("aws_session_token", "AWS_SESSION_TOKEN"),
    ("region", "AWS_DEFAULT_REGION"),
    ("endpoint_url", "AWS_ENDPOINT_URL"),
    ("ca_bundle", "AWS_CA_BUNDLE"),
];
/// These belong together, so they come all from the profile or all from the environment.
const KEYS: [&str; 3] = [
    "AWS_ACCESS_KEY_ID",
    "AWS_SECRET_ACCESS_KEY",
    "AWS_SESSION_TOKEN",
];

/// Adds what the named profile sets and the variables do not.
pub(super) fn add_to(variables: &mut Variables) -> Result<()> {
    let Some(name) = variables.get("AWS_PROFILE") else {
        return Ok(());
    };
    let config = read(variables, "AWS_CONFIG_FILE", "config")?;
    let credentials = read(variables, "AWS_SHARED_CREDENTIALS_FILE", "credentials")?;
    let mut profile = section(&config, &["profile", name]);
    if name == "default" {
        profile.extend(section(&config, &[name]));
    }
    profile.extend(section(&credentials, &[name]));

    // A role's keys, if it has any, are those with which to assume it.
    let keys_apply = !variables.contains_key(KEYS[0]) && !profile.contains_key("role_arn");
    if keys_apply && profile.contains_key("aws_access_key_id") {
        variables.retain(|name, _| !KEYS.contains(&name.as_str()));
    }
    for (setting, variable) in SETTINGS {
        if let Some(value) = profile.remove(setting)
            && (keys_apply || !KEYS.contains(&variable))
        {
            variables.entry(variable.to_owned()).or_insert(value);
        }
    }
    Ok(())
}

/// The text of one of the two files; empty if there is no such file.
fn read(variables: &Variables, variable: &str, usual_name: &str) -> Result<String> {
    let usual = env::home_dir().map(|home| home.join(".aws").join(usual_name));
    let path = variables.get(variable).map(PathBuf::from).or(usual);
    let Some(path) = path.filter(|path| path.exists()) else {
        return Ok(String::new());
    };
    let bytes = fs::read(&path).map_err(|error| Error::from(error).in_file(path.display()))?;
    let text = String::from_utf8_lossy(&bytes);
    Ok(text.trim_start_matches('\u{feff}').to_owned())
}

/// The `key = value` lines under the heading that has these words.
fn section(text: &str, heading: &[&str]) -> Variables {
    let heading = heading.join(" ");
    let mut settings = Variables::new();
    let mut is_inside = false;
    let mut is_nested = false;
    for line in text.lines() {
        if let Some(title) = line.trim_start().strip_prefix('[') {
            let title = title.split(']').next().unwrap_or_default().replace('"', "");
            is_inside = title.split_whitespace().eq(heading.split_whitespace());
            is_nested = false;
        } else if let Some((key, value)) = line.split_once('=') {
            // Indented lines under a key with no value are the settings of one service.
            if is_nested && line.starts_with(char::is_whitespace) {
                continue;
            }
            is_nested = value.trim().is_empty();
            if is_inside && !is_nested {
                settings.insert(key.trim().to_ascii_lowercase(), value.trim().to_owned());
            }
        }
    }
    settings
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_section_ends_at_the_next_and_skips_nested_settings() {
        let text = "[default]\nregion=a\n[ profile  lab ] # ours\r\n  Region = b=c \r\ns3 =\n  \
                    region = nested\n[profile other]\nregion = d\n";
        let found = section(text, &["profile", "lab"]);
        assert_eq!(found, [("region".to_owned(), "b=c".to_owned())].into());
    }
}
