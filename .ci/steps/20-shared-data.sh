#!/usr/bin/env bash
# Real trials' data, which are not ours to commit, must give the answers that R gives.
set -euo pipefail
cd "$(dirname "$0")/../.."
source .ci/common.sh
data=${ERADE_SHARED_DATA:-../shared/data}
if [[ ! -d $data ]]; then
  echo "Skipped: there is no folder $data."
  exit 0
fi
command -v jq >/dev/null || install_from_debian jq
# With --workspace this reuses the build of `cargo test --workspace`.
cargo build --workspace --locked --quiet
erade=${CARGO_TARGET_DIR:-target}/debug/erade
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# To the six digits that the answers have.
definitions='
  def near($answer): (. / $answer - 1 | fabs) < 5e-6;
  def counts: [.arms[] | "\(.successes)/\(.observed)"] | join(" ");'

# check FILE ARMS KIND DATA_KEYS ANSWER
check() {
  printf 'arms = %s\n[outcome]\nkind = "%s"\n[data]\n%b\n' "$2" "$3" "$4" >"$work/study.toml"
  "$erade" analyze "$work/study.toml" "$data/$1" --format json >"$work/result.json"
  if ! jq -e "$definitions ($5) and .warnings == []" "$work/result.json" >/dev/null; then
    echo "$1 does not give, with no warning: $5"
    jq '{arms, p, warnings}' "$work/result.json"
    exit 1
  fi
  echo "$1: right ($3)"
  touch "$work/$1.checked"
}

tuberculosis='counts == "38/55 17/52" and (.p.score | near(0.000166482)) and (.p.wald | near(0.0000532931))'
check strep_tb.csv '["Streptomycin", "Control"]' binary 'outcome = "improved"' "$tuberculosis"
check tb_trial.xlsx '["Streptomycin", "Control"]' binary 'outcome = "radiologic_6m"
  success = ["5_Moderate_improvement", "6_Considerable_improvement"]
  failure = ["1_Death", "2_Considerable_deterioration", "3_Moderate_deterioration", "4_No_change"]' \
  "$tuberculosis"
check indo_rct.csv '["1_indomethacin", "0_placebo"]' binary 'arm = "rx"\nsuccess = ["0_no"]' \
  'counts == "268/295 255/307" and (.p.score | near(0.00468160))'
check opt.csv '["T", "C"]' binary 'arm = "Group"\noutcome = "Preg.ended...37.wk"\nsuccess = ["No"]' \
  'counts == "358/408 353/406" and (.p.score | near(0.731622))'
check opt.csv '["T", "C"]' normal 'arm = "Group"\noutcome = "Birthweight"' '.p.welch | near(0.456200)'
check laryngoscope.csv '[1, 0]' binary 'arm = "Randomization"\noutcome = "intubation_overall_S_F"' \
  'counts == "46/50 49/49" and (.p.score | near(0.0432641)) and (.p.wald | near(0.0370562))'
check supraclavicular.csv '[1, 2]' survival \
  'arm = "group"\ntime = "onset_sensory"\nevent = "nerve_block_censor"\ncensored = [1]' \
  '.p.logrank | near(0.0665056)'
check colon_death.csv '["Obs", "Lev", "Lev+5FU"]' survival 'arm = "rx"\nevent = "status"' \
  '.p.logrank | near(0.00290435)'
check ist.csv '["Y", "N"]' binary \
  'arm = "RXASP"\noutcome = "OCCODE"\nsuccess = [3, 4]\nfailure = [1, 2]\nmissing = [0, 9]' \
  'counts == "3639/9639 3521/9646" and (.p.score | near(0.0722648))'

for file in "$data"/*; do
  name=$(basename "$file")
  [[ $name == README.md || -e $work/$name.checked ]] || echo "Not checked, for want of an answer: $name"
done
