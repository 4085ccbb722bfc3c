"""What decides. Only `replay` reaches a judgement, and only by the rules listed there.

Read in this order: `conditions`, `domains`, `forming` and `binding` say what a statement means;
`points` and `facts` what is evident; `sequents` what a proof is; the four files of rules; `replay`.
"""
