-- Each output comes from a construct that GHDL writes wrongly as Verilog.
library ieee; use ieee.std_logic_1164.all;
entity pad_cell is port (pad: inout std_logic; pull: in std_logic; level: out std_logic); end;
architecture rtl of pad_cell is begin
  pad <= '0' when pull = '1' else 'Z';
  level <= to_x01(pad) after 2 ns;
end;

library ieee; use ieee.std_logic_1164.all; use ieee.numeric_std.all;
entity Arithmetic is port (
  Clk, Trap: in std_logic; Op: in std_logic_vector(2 downto 0); A, B: in signed(7 downto 0);
  Y: out signed(7 downto 0); Wide: out std_logic_vector(39 downto 0);
  Pad: inout std_logic; Seen: out std_logic);
end;
architecture rtl of Arithmetic is begin
  with Op select Y <=
    shift_right(A, 2) when "000", A / B when "001", A mod B when "010", A rem B when "011",
    abs A when "100", minimum(A, B) when "101", A xor B when others;
  with Op select Wide <= x"8000000001" when "000", x"0300000004" when "001", (others => '1') when others;
  cell: entity work.pad_cell port map (Pad, Trap, Seen);
  process (Clk) begin
    if rising_edge(Clk) then
      assert Op /= "111" report "only a remark" severity note;
      assert Trap = '0' report "trapped" severity failure;
    end if;
  end process;
end;
