"""The sign-off flow: its steps, the runner that judges them, and the page that reports them."""
