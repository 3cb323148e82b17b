# shellcheck shell=bash
# small_library prints a Liberty file of a few cells, in ps and fF, with one delay for each path.

table() { echo "$1 (scalar) { values (\"$2\"); }"; }

# arc PIN PS [ATTRIBUTES]
arc() {
  echo "timing () { related_pin : \"$1\"; ${3:-} $(table cell_rise "$2") $(table cell_fall "$2")
    $(table rise_transition 50) $(table fall_transition 50) }"
}

# constraint TYPE PS
constraint() {
  echo "timing () { related_pin : \"CK\"; timing_type : $1; $(table rise_constraint "$2")
    $(table fall_constraint "$2") }"
}

input() { echo "pin (\"$1\") { direction : input; capacitance : 2; ${2:-} }"; }
output() { echo "pin (\"Z\") { direction : output; function : \"$1\"; max_capacitance : 90; $2 }"; }

# gate NAME AREA FUNCTION SENSE PIN...
gate() {
  local pin arcs=
  echo "cell (\"$1\") { area : $2;"
  for pin in "${@:5}"; do
    input "$pin"
    arcs+=$(arc "$pin" 100 "timing_sense : $4_unate;")
  done
  output "$3" "$arcs"
  echo "}"
}

# register NAME STATE CLOSING-EDGE [MORE-PINS [MORE-ARCS]]
register() {
  echo "cell (\"$1\") { area : 20; $2 $(input CK 'clock : true;') ${4:-}"
  input D "$(constraint "setup_$3" 80) $(constraint "hold_$3" 20)"
  output IQ "$(arc CK 300 'timing_type : rising_edge;') ${5:-}"
  echo "}"
}

small_library() {
  local edge release
  release="$(constraint recovery_rising 80) $(constraint removal_rising 20)"
  echo 'library ("small") { delay_model : table_lookup; time_unit : "1ps";'
  echo 'capacitive_load_unit (1, ff);'
  for edge in rise fall; do
    echo "input_threshold_pct_$edge : 50; output_threshold_pct_$edge : 50;"
    echo "slew_lower_threshold_pct_$edge : 20; slew_upper_threshold_pct_$edge : 80;"
  done
  gate buf1 3 A positive A
  gate inv1 2 '!A' negative A
  gate nand2 3 '!(A&B)' negative A B
  gate nor2 3 '!(A|B)' negative A B
  register flop 'ff (IQ, IQN) { next_state : "D"; clocked_on : "CK"; }' rising
  register flop_clear 'ff (IQ, IQN) { next_state : "D"; clocked_on : "CK"; clear : "!RN"; }' \
    rising "$(input RN "$release")" \
    "$(arc RN 300 'timing_type : clear; timing_sense : positive_unate;')"
  register hold 'latch (IQ, IQN) { data_in : "D"; enable : "CK"; }' falling "" \
    "$(arc D 200 'timing_sense : positive_unate;')"
  echo "}"
}
