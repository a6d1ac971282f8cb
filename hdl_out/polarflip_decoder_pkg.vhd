-- Written by polarflip 0.2.0. Use it for any purpose, without conditions.
-- The cores themselves are Verilog: add their files to the same library.
library ieee;
use ieee.std_logic_1164.all;

package polarflip_decoder_pkg is
  component polarflip_decoder is
    port (
      clk           : in  std_logic;
      rst           : in  std_logic;
      s_axis_tdata  : in  std_logic_vector(63 downto 0);
      s_axis_tvalid : in  std_logic;
      s_axis_tready : out std_logic;
      s_axis_tlast  : in  std_logic;
      s_axis_tid    : in  std_logic_vector(7 downto 0);
      m_axis_tdata  : out std_logic_vector(7 downto 0);
      m_axis_tvalid : out std_logic;
      m_axis_tready : in  std_logic;
      m_axis_tlast  : out std_logic;
      m_axis_tid    : out std_logic_vector(7 downto 0);
      m_axis_tuser  : out std_logic_vector(2 downto 0)
    );
  end component;
end package;
