# shellcheck shell=bash
# Installers for scripts/cross and scripts/release.

# Installs those of these Debian packages that are missing.
apt_install() {
    local package missing=()
    for package; do
        [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] ||
            missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    if ((EUID != 0)); then
        echo "Install these first: ${missing[*]}" >&2
        return 1
    fi
    apt-get update -qq
    DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-install-recommends "${missing[@]}"
}

# conda_install FOLDER PACKAGES... installs from conda-forge, unless that is done already.
conda_install() {
    local folder=$1
    shift
    [[ -e $folder/installed ]] && return 0
    if ! command -v micromamba >/dev/null; then
        echo "This needs micromamba: https://mamba.readthedocs.io" >&2
        return 1
    fi
    rm -rf "$folder"
    micromamba create --quiet --yes --prefix "$folder" --override-channels -c conda-forge "$@"
    touch "$folder/installed"
}
