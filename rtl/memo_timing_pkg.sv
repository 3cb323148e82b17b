// The Memo's timing, in CLK cycles at the pads. Cycle 0 of a character is the first with I/O low.
// Each figure comes as a pair: the standard speed, then rapid mode. docs/reference/chip.md says which are
// datasheet facts and which are rulings.
package memo_timing_pkg;

  localparam int Etu = 372;
  localparam int EtuRapid = 8;

  // Receiving. Samples count from the start of their bit.
  localparam int FirstSample = 136;
  localparam int FirstSampleRapid = 3;
  localparam int SecondSample = 184;
  localparam int SecondSampleRapid = 4;
  localparam int ThirdSample = 264;
  localparam int ThirdSampleRapid = 5;
  localparam int StartBitLength = Etu;
  localparam int StartBitLengthRapid = 9;
  localparam int RefusalStart = 3906;  // 10.5 etu
  localparam int RefusalStartRapid = 89;
  localparam int RefusalEnd = 4278;  // 11.5 etu: the first cycle released
  localparam int RefusalEndRapid = 97;

  // Sending.
  localparam int ParityBitLength = Etu;
  localparam int ParityBitLengthRapid = 7;
  localparam int WindowFirst = 4033;  // 10.84 etu: the first cycle that can signal a refusal
  localparam int WindowFirstRapid = 90;
  localparam int WindowLast = 4162;  // 11.19 etu
  localparam int WindowLastRapid = 92;
  localparam int NextCharacter = 4836;  // 13 etu after the card's own character
  localparam int NextCharacterRapid = 111;
  localparam int Turnaround = 5952;  // 16 etu after the reader's
  localparam int TurnaroundRapid = 128;

  // The earliest start bit after either side's character.
  localparam int ListenFrom = 4279;
  localparam int ListenFromRapid = 98;

  // EEPROM work.
  localparam int FirstOperation = 4400;  // in a command's last character
  localparam int FirstOperationRapid = 120;
  localparam int OperationGap = 64;  // from an operation's end to the next one, or to the reply

  // From the first cycle out of reset to the ATR, and to the restore's first operation.
  localparam int WakeUp = 1024;

  // What the logic compensates for, in clock edges.
  localparam int InputLag = 2;  // edge n + 2 acts on the level of I/O at cycle n
  localparam int OutputLead = 2;  // edge n - 2 decides the drive of I/O at cycle n
  localparam int ResetLag = 2;  // edges 0 and 1 only release the reset

  // The edge that hands over a received byte: the one after the parity bit's third sample.
  localparam int ByteEdge = StartBitLength + 8 * Etu + ThirdSample + InputLag + 1;
  localparam int ByteEdgeRapid =
      StartBitLengthRapid + 8 * EtuRapid + ThirdSampleRapid + InputLag + 1;

  // The edge after which the receiver must be listening again.
  localparam int ListenEdge = ListenFrom + InputLag - 1;
  localparam int ListenEdgeRapid = ListenFromRapid + InputLag - 1;

endpackage
