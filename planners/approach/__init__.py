"""Aircraft approach as the K-kings problem of Artiouchine, Baptiste and Mattioli."""
