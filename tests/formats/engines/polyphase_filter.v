// The filter of a critically sampled channelizer with P lanes, as in ASTRON's: a ROM for each lane
// and tap, all read at one address a clock. Each branch's output is printed in the input's order.
module polyphase_filter;
  parameter M = 8, P = 2, T = 3, BITS = 14, SAMPLES = 64;
  localparam DEPTH = M / P;

  reg signed [15:0] signal [0:SAMPLES - 1];
  reg signed [63:0] products [0:P * T - 1];
  reg signed [63:0] sum;
  reg clock = 0;
  integer tick, lane, tap;

  genvar k, j;
  for (k = 0; k < P; k = k + 1) begin : lanes
    for (j = 0; j < T; j = j + 1) begin : taps
      reg signed [BITS - 1:0] rom [0:DEPTH - 1];
      initial $readmemh($sformatf("taps_%0dwb_%0d.mem", P, k * T + j), rom);
      always @(posedge clock)
        if (tick * P < j * M) products[k * T + j] <= 0;
        else products[k * T + j] <= rom[tick % DEPTH] * signal[tick * P + k - j * M];
    end
  end

  initial begin
    $readmemh("signal.mem", signal);
    for (tick = 0; tick < SAMPLES / P; tick = tick + 1) begin
      #1 clock = 1;
      #1 clock = 0;
      for (lane = 0; lane < P; lane = lane + 1) begin
        sum = 0;
        for (tap = 0; tap < T; tap = tap + 1) sum = sum + products[lane * T + tap];
        $display("%0d", sum);
      end
    end
  end
endmodule
