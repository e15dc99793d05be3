from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("allocation", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="candidate",
            name="login",
            field=models.CharField(blank=True, db_default="", max_length=500),
        ),
    ]
