"""All that is ETH's: the ten steps, the worksheet and the closing questions."""
