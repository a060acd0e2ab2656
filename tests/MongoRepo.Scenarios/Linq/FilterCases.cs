using System.Text.RegularExpressions;
using static MongoRepo.Scenarios.Linq.Data;

namespace MongoRepo.Scenarios.Linq;

internal sealed class FilterCases : CaseTable
{
    private static readonly DateTime Unspecified = new(2024, 3, 18, 12, 0, 0);
    private static readonly Regex Vowel = new("^[aeAE]");
    private static readonly Kind[] Kinds = [Kind.Paid, Kind.Shipped];
    private static readonly List<Guid> Serials = [Serial(1), Serial(4)];
    private static readonly string[] SomeIds = [OrderId(2), OrderId(3), "none"];
    private static readonly List<string> Colours = ["red", "new"];

    public FilterCases()
    {
        Numbers();
        Text();
        Ids();
        Dates();
        EnumsAndGuids();
        Collections();
        Dictionaries();
        Subtypes();
    }

    private void Numbers()
    {
        Test<Order>(o => o.No == 3);
        Test<Order>(o => o.No != 3 && o.No < 6);
        Test<Order>(o => o.No >= 10 || o.Rush);
        Test<Order>(o => !o.Rush);
        Test<Order>(o => o.No % 3 == 1);
        Test<Order>(o => o.No + o.Marks[1] > 9);
        Test<Order>(o => o.No * 2 - 1 <= 7);
        Test<Order>(o => o.Total > 12.5m);
        Test<Order>(o => o.Weight < o.No + 1);
        Test<Order>(o => Math.Abs(o.No - 6) < 2);
        Test<Order>(o => Math.Floor(o.Weight) == 5);
        Test<Order>(o => Math.Pow(o.No, 2) > 50);
        Test<Order>(o => (o.No & 2) != 0);
        Test<Order>(o => o.No.CompareTo(4) > 0);
        Test<Order>(o => o.No.Equals(5));
        Test<Order>(o => o.Rank == null);
        Test<Order>(o => o.Rank != null);
        Test<Order>(o => o.Rank.HasValue && o.Rank.Value > 1);
        Test<Order>(o => o.Rank < 2);
        Test<Order>(o => o.Rank < o.No);
        Test<Order>(o => o.No >= o.Rank);
        Test<Order>(o => (o.Rank ?? 9) > 3);
        Test<Order>(o => (o.Rush ? o.No : -o.No) > 3);
    }

    private void Text()
    {
        Test<Order>(o => o.Title == "Chain");
        Test<Order>(o => o.Title.StartsWith("bolt"));
        Test<Order>(o => o.Title.EndsWith("le"));
        Test<Order>(o => o.Title.Contains("il"));
        Test<Order>(o => o.Title.ToLower() == "anvil");
        Test<Order>(o => o.Title.ToUpperInvariant().StartsWith("FI"));
        Test<Order>(o => o.Title.Trim() == "drill");
        Test<Order>(o => o.Title.Length > 5);
        Test<Order>(o => o.Title.IndexOf('l') == 2);
        Test<Order>(o => o.Title.Substring(1, 2) == "ha");
        Test<Order>(o => o.Title.Equals("easel", StringComparison.OrdinalIgnoreCase));
        Test<Order>(o => string.IsNullOrEmpty(o.CustomerId));
        Test<Order>(o => Regex.IsMatch(o.Title, "^[A-C]"));
        Test<Order>(o => Vowel.IsMatch(o.Title));
        Test<Order>(o => o.Title + "!" == "file!");
        Test<Order>(o => Colours.Contains(o.Title) || o.No == 1);
    }

    private void Ids()
    {
        Test<Order>(o => o.Id == OrderId(2));
        Test<Order>(o => o.Id == OrderId(3));
        Test<Order>(o => o.Id != OrderId(2));
        Test<Order>(o => o.Id.Equals(OrderId(4)));
        Test<Order>(o => string.Equals(o.Id, OrderId(4)));
        Test<Order>(o => SomeIds.Contains(o.Id));
        Test<Order>(o => !SomeIds.Contains(o.Id));
        Test<Order>(o => SomeIds.Any(id => id == o.Id));
        Test<Order>(o => o.Id.StartsWith("ord-"));
        Test<Order>(o => o.Id.StartsWith("ab"));
        Test<Order>(o => !o.Id.StartsWith("65"));
        Test<Order>(o => o.Id.EndsWith("0a"));
        Test<Order>(o => o.Id.EndsWith("03"));
        Test<Order>(o => o.Id.Contains("00"));
        Test<Order>(o => !o.Id.Contains("b0"));
        Test<Order>(o => o.Id.Length == 24);
        Test<Order>(o => o.Id.ToUpper().StartsWith("AB"));
        Test<Order>(o => o.Id.Substring(0, 2) == "65");
        Test<Order>(o => Regex.IsMatch(o.Id, "^(ab|ord-1)"));
        Test<Order>(o => Regex.IsMatch(o.Id, "^abc?0"));
        Test<Order>(o => Regex.IsMatch(o.Id, "^AB", RegexOptions.IgnoreCase));
        Test<Order>(o => "/orders/" + o.Id == "/orders/" + OrderId(6));
        Test<Order>(o => o.Id.CompareTo("7") > 0);
        Test<Order>(o => o.Id == o.RootId);
        Test<Order>(o => o.RootId == o.Id);
        Test<Order>(o => o.RootId != o.Id);
        Test<Order>(o => o.RootId.Equals(o.Id));
        Test<Order>(o => o.Related.Contains(o.Id));
        Test<Order>(o => o.Related.Any(id => id == o.Id));
        Test<Order>(o => (o.Rush ? o.Id : o.RootId) == OrderId(4));
        Test<Order>(o => (o.CustomerId ?? o.Id).StartsWith("ord"));
        Test<Order>(o => o.Batch == Hex(2));
        Test<Order>(o => o.Batch == "no-hex");
        Test<Order>(o => o.Batch != "no-hex");
        Test<Order>(o => SomeIds.Contains(o.Batch));
        Test<Order>(o => o.Batch.StartsWith("ab"));
        Test<Order>(o => o.Batch.EndsWith("02"));
        Test<Order>(o => o.Batch == o.Id);
        Test<Order>(o => o.RootId == o.Batch);
        Test<Order>(o => o.Batches.Contains(Hex(2)));
        Test<Order>(o => o.Batches.Contains("no-hex"));
        Test<Order>(o => o.Batches.Contains(o.Batch));
        Test<Order>(o => o.Batches.Contains(o.RootId));
        Test<Order>(o => o.Batches.Contains(o.Id));
        Test<Order>(o => o.Batches.Any(id => id.EndsWith("06")));
        Test<Order>(o => o.Batches.Any(id => id == "no-hex" || id == Hex(4)));
        Test<Order>(o => o.Batches.Exists(id => id == Hex(2) || id == Hex(4)));
        Test<Order>(o => o.Batches.Where(id => id == Hex(2) || id == "no-hex").Any());
        Test<Order>(o => Vowel.IsMatch(o.Id));
        Test<Order>(o => o.Batches.Intersect(o.Related).Any());
    }

    private void Dates()
    {
        Test<Order>(o => o.At > Start.AddDays(20));
        Test<Order>(o => o.At < Unspecified);
        Test<Order>(o => o.At.AddHours(1) > Unspecified);
        Test<Order>(o => o.At.AddHours(1) == Unspecified);
        Test<Order>(o => Unspecified <= o.At.AddHours(1));
        Test<Order>(o => o.At.Date == Unspecified.Date);
        Test<Order>(o => o.At.Month == 4 && o.At.Day > 2);
        Test<Order>(o => o.At.DayOfWeek == DayOfWeek.Monday);
        Test<Order>(o => o.At.Hour > 15);
        Test<Order>(o => o.Closed == null);
        Test<Order>(o => o.Closed < Start.AddDays(20));
        Test<Order>(o => o.Closed > o.At.AddDays(3));
        Test<Order>(o => o.At.AddDays(3) < o.Closed);
        Test<Order>(o => o.Closed < o.At.AddDays(3));
        Test<Order>(o => (o.Closed ?? o.At.AddDays(30)) > Start.AddDays(35));
        Test<Order>(o => (o.Rush ? o.At.AddDays(9) : o.At) > Start.AddDays(25));
        Test<Order>(o => o.At > new DateTime(2024, 3, o.No + 10));
        Test<Order>(o => o.When == At(2, 0));
        Test<Order>(o => o.When > At(2, 7));
        Test<Order>(o => o.When != At(2, 0));
        Test<Order>(o => o.When == o.Due);
        Test<Order>(o => o.When <= o.Due);
    }

    private void EnumsAndGuids()
    {
        Test<Order>(o => o.Kind == Kind.Paid);
        Test<Order>(o => o.Kind != Kind.Paid);
        Test<Order>(o => Kinds.Contains(o.Kind));
        Test<Order>(o => o.Kind == o.Lines[0].Kind || o.No == 2);
        Test<Order>(o => (o.Rush ? Kind.Open : o.Kind) == Kind.Open);
        Test<Order>(o => o.Serial == Serial(2));
        Test<Order>(o => o.Serial != Serial(2));
        Test<Order>(o => o.Serial.Equals(Serial(3)));
        Test<Order>(o => Serials.Contains(o.Serial));
        Test<Order>(o => Serials.Any(serial => serial == o.Serial));
        Test<Order>(o => (o.Rush ? Serial(5) : o.Serial) == Serial(5));
    }

    private void Collections()
    {
        Test<Order>(o => o.Tags.Contains("big"));
        Test<Order>(o => o.Tags.Count == 2);
        Test<Order>(o => o.Tags.Any());
        Test<Order>(o => o.Tags.Any(tag => tag.StartsWith("ne")));
        Test<Order>(o => o.Tags.All(tag => tag != "new"));
        Test<Order>(o => o.Tags.Any(tag => Colours.Contains(tag)));
        Test<Order>(o => Colours.All(tag => o.Tags.Contains(tag)));
        Test<Order>(o => o.Tags.Intersect(Colours).Any());
        Test<Order>(o => o.Marks.Contains(3));
        Test<Order>(o => o.Marks.Length == 3 && o.Marks[0] > 9);
        Test<Order>(o => o.Marks.Sum() > 16);
        Test<Order>(o => o.Marks.Max() == 7);
        Test<Order>(o => o.Lines.Any(line => line.Quantity > 10 && line.Kind == Kind.Paid));
        Test<Order>(o => o.Lines.All(line => line.Lot != Serial(3)));
        Test<Order>(o => o.Lines.Count(line => line.Quantity > o.No) == 1);
        Test<Order>(o => o.Lines.Exists(line => line.Sku == "s3"));
        Test<Order>(o => o.Lines[0].Quantity == 4);
        Test<Order>(o => o.Lines.Last().Sku == "s2");
        Test<Order>(o => o.Lines.Sum(line => line.Quantity) > 20);
        Test<Order>(o => o.Lines.Select(line => line.Lot).Contains(Serial(2)));
        Test<Order>(o => o.Lines.Contains(new Line("s1", 1, Kind.Shipped, Serial(1))));
        Test<Order>(o => Depots().Any(depot => depot.No == o.No && depot.Capacity > 100));
        Test<Order>(o => Depots().Select(depot => depot.No).Contains(o.No));
        Test<Order>(o => Depots().Exists(depot => depot.Id == o.Serial));
        Test<Order>(o => o.Ship == null);
        Test<Order>(o => o.Ship != null && o.Ship.PostCode > 60);
    }

    private void Dictionaries()
    {
        Test<Order>(o => o.ByName["a"] == 1);
        Test<Order>(o => o.ByName.ContainsKey("red"));
        Test<Order>(o => o.ByName.ContainsValue(5));
        Test<Order>(o => o.ByName.Any(pair => pair.Key == "big" && pair.Value > 1));
        Test<Order>(o => o.ByKind[Kind.Open] == 2);
        Test<Order>(o => o.ByKind.ContainsKey(Kind.Paid));
        Test<Order>(o => o.ByKind.Any(pair => pair.Key == Kind.Shipped && pair.Value > 4));
        Test<Order>(o => o.ByKind.Keys.Contains(Kind.Paid));
        Test<Order>(o => o.ByUser[Serial(1)] > 1);
        Test<Order>(o => o.ByUser.ContainsKey(Serial(2)));
        Test<Order>(o => o.ByYear[2020] == "red");
        Test<Order>(o => o.ByYear.Any(pair => pair.Key == 2021));
        Test<Order>(o => o.ByYear.Values.Contains("big"));
        Test<Order>(o => o.ByKind.Count == 2);
        Test<Order>(o => o.ByUser.All(pair => pair.Key != Serial(2)));
        Test<Order>(o => o.ByYear.ContainsKey(2022));
    }

    private void Subtypes()
    {
        Test<Order>(o => o.Pay is Card);
        Test<Order>(o => o.Pay.GetType() == typeof(Cash));
        Test<Order>(o => o.Pay is Card && ((Card)o.Pay).Brand == "visa");
        Test<Order>(o => o.Pay is Card && (o.Pay as Card)!.State != Kind.Paid);
        Test<Order>(o => (o.Pay as Card) != null);
        Test<Order>(o => (o.Pay as Card) == null);
        Test<Order>(o => o.Refunds.Any(refund => refund is Card && ((Card)refund).Brand == "amex"));
        Test<Order>(o => o.Refunds.OfType<Card>().Any());
        Test<Order>(o => o.Refunds.OfType<Card>().Any(card => card.State == Kind.Shipped));
        Test<Order>(o => o.Refunds.OfType<Card>().All(card => card.Brand == "visa"));
        Test<Order>(o => o.Refunds.OfType<Cash>().Count(cash => cash.Till == "t2") == 1);
        Test<Order>(o => o.Refunds.OfType<Card>().Where(card => card.Amount > 4).Any());
        Test<Pet>(p => p is Dog);
        Test<Pet>(p => !(p is Cat));
        Test<Pet>(p => p is Cat && ((Cat)p).Mood != Kind.Paid);
        Test<Pet>(p => p is Dog && ((Dog)p).BarkVolume > 4);
        Test<Pet>(p => p is Dog && (Dog)p is Puppy);
        Test<Pet>(p => p is Dog && ((Dog)p).Id == Hex(201));
        Test<Pet>(p => p is Puppy && ((Puppy)(Dog)p).Weeks == 9);
        Test<Pet>(p => p is Dog && ((Dog)p).Walked == At(5, 0));
        Test<Dog>(d => d.No < 3);
    }
}
