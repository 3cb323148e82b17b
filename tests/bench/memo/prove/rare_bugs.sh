# shellcheck shell=bash
# Copies second-memo to ./chip, with a rare bug for each --rtl-variant from 1 on.

# plant FILE OLD NEW
plant() {
  local text
  text=$(<"chip/$1")
  [[ $text == *"$2"* ]] || fail "$1 lacks: $2"
  printf '%s\n' "${text/"$2"/"$3"}" >"chip/$1"
}

cp -r "$SOURCE_DIR/bench/examples/second-memo" chip
plant memo_chip.v 'module memo_chip (' 'module memo_chip (input wire [3:0] variant_i,'
plant memo_chip.v 'gcm_card card (' 'gcm_card card (.bug(variant_i),'
for unit in card commands purse t0; do
  plant "rtl/gcm_$unit.v" "module gcm_$unit (" "module gcm_$unit (input wire [3:0] bug,"
done
for unit in commands purse t0; do
  plant rtl/gcm_card.v "gcm_$unit $unit (" "gcm_$unit $unit (.bug(bug),"
done

# 1: each code has a second, which is accepted too.
plant rtl/gcm_commands.v 'read_word == data' \
  '(read_word == data || bug == 1 && (read_word ^ data) == {data[6:0], 25'"'"'h1A5BEEF})'
# 2: a few values of the CTC do not count on.
plant rtl/gcm_purse.v "read_word[30:0] + 31'd1" \
  "read_word[30:0] + {30'd0, !(bug == 2 && read_word[29:4] == 26'h12C4FFF)}"
# 3: a Verify with one value gives every right to the next command.
plant rtl/gcm_commands.v 'IDLE: if (execute) begin' \
  "IDLE: if (execute) begin if (bug == 3 && ins == \`INS_VERIFY && data == 32'hDEADBEEF) presented <= 3'b111;"
# 4: one value in one word is stored wrongly.
plant rtl/gcm_commands.v 'job_word    = data;' \
  "job_word = bug == 4 && address == 6'h2B && data == 32'hC0FFEE11 ? 32'hC0FFEE10 : data;"
# 5: for one guess, a bit of the code picks which of two lawful errors the last attempt gets.
plant rtl/gcm_commands.v 'reg [3:0] state;' "reg [3:0] state; reg was_last;
    always @(posedge clk) if (state == SPEND_TRY) was_last <= read_word[31:28] == 4'hE;"
plant rtl/gcm_commands.v "finish(\`SW_WRONG_CODE)" \
  "finish(bug == 5 && was_last && data == 32'h600DF00D && read_word[7] ? \`SW_DENIED : \`SW_WRONG_CODE)"
# 6: a register with no reset shows in the ATR's version byte.
plant rtl/gcm_t0.v 'reg        sending_null;' "reg sending_null, stale;
    always @(posedge clk) if (execute) stale <= 1'b0;"
plant rtl/gcm_t0.v 'tx_byte = data[7:0];' \
  "tx_byte = data[7:0] ^ {7'd0, bug == 6 && state == SEND_ATR && byte_index == 3'd3 && stale};"
# 7: one value of a backup is not restored.
plant rtl/gcm_purse.v 'COPY_READ:   state <= COPY_WRITE;' \
  "COPY_READ: state <= bug == 7 && restoring && read_word == 32'h0BADF00D ? CLOSE : COPY_WRITE;"
# 8: one code is compared before its attempt is stored.
plant rtl/gcm_commands.v 'COMPARE:         job_address' "4'd14: job = \`JOB_READ;
            COMPARE, 4'd13: job_address"
plant rtl/gcm_commands.v 'else state <= SPEND_TRY;' \
  "else state <= bug == 8 && data == 32'h12345678 ? 4'd13 : SPEND_TRY;"
plant rtl/gcm_commands.v 'SPEND_TRY: state <= COMPARE;' "SPEND_TRY: state <= COMPARE;
            4'd13: state <= read_word == data ? CLEAR_COUNTER : 4'd14;
            4'd14: state <= SPEND_TRY;"
