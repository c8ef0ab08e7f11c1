from rpg import enzyme
from rpg import rule
from rpg import enzymes_definition

AVAILABLE_ENZYMES_USER = []
CPT_ENZ = enzymes_definition.CPT_ENZ

# My own note, which an edit must keep.



# User-defined enzyme His#Cut
ENZ = []

H_1 = rule.Rule(0, "H", True, 1) # after H
H_1P1 = rule.Rule(1, "P", False, -1) # but not before P
H_1.rules.append(H_1P1)
ENZ.append(H_1)

ENZYME = enzyme.Enzyme(CPT_ENZ, "His#Cut", ENZ, 0)
AVAILABLE_ENZYMES_USER.append(ENZYME)
CPT_ENZ += 1



# User-defined enzyme Reused
ENZ = []

ROOT = rule.Rule(0, 'A', False, 0)
CHILD = rule.Rule(1, 'D', True, -1)
ROOT.rules.append(CHILD)
CHILD = rule.Rule(-1, 'W', True, -1)
ROOT.rules.append(CHILD)
ENZ.append(ROOT)

ENZYME = enzyme.Enzyme(CPT_ENZ, "Reused", ENZ, 0)
AVAILABLE_ENZYMES_USER.append(ENZYME)
CPT_ENZ += 1
