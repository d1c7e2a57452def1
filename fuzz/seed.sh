#!/usr/bin/env bash
# Fills fuzz/corpus/ with seeds made from the project's own test scenes and models.
set -euo pipefail
cd "$(dirname "$0")/.."
corpus="$PWD/fuzz/corpus"
mkdir -p "$corpus"/{parser,round_trip_text,decode_arithmetic,decode_scene,decode_words}

encode() { cargo run --quiet -p vrmlcode -- encode --quiet --code-all -o - "$@"; }

for scene in scene/tests/cases/*.wrl web/test/browser/features.wrl; do
    name=$(basename "$scene" .wrl)
    cp "$scene" "$corpus/parser/"
    [[ $name == refuse-* ]] && continue
    # The last bytes choose the options; zeros mean the defaults.
    { cat "$scene"; printf '\n#\0\0'; } >"$corpus/round_trip_text/$name"
    encode "$scene" --style words >"$corpus/decode_words/$name"
    for mode in --bits=14 --keep-order --lossless; do
        encode "$scene" "$mode" >"$corpus/decode_scene/$name$mode"
    done
done

for scene in corpus/format-1/*.coded.wrl; do
    [[ $scene == */words-* ]] && target=decode_words || target=decode_scene
    cp "$scene" "$corpus/$target/"
done

# Each string alone, without a line end.
count=0
while read -r string; do
    printf %s "$string" >"$corpus/decode_arithmetic/$((count += 1))"
done < <(cat "$corpus"/decode_scene/*{--*,.wrl} | grep -aoE 'data "[^"]+"' | cut -d '"' -f 2 | sort -u)

# The importers' tests keep the models that they build. A target skips those of other formats.
models=$(mktemp -d)
VRMLCODE_SEEDS="$models" cargo test --quiet -p vrmlcode-import --test models
for format in 3ds b3d collada md2 x; do
    cp -R "$models/." "$corpus/import_$format"
done
rm -r "$models"
