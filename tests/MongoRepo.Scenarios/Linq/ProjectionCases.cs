using static MongoRepo.Scenarios.Linq.Data;

namespace MongoRepo.Scenarios.Linq;

internal sealed class ProjectionCases : CaseTable
{
    private static readonly DateTime Unspecified = new(2024, 3, 18, 12, 0, 0);

    public ProjectionCases()
    {
        Values();
        Objects();
        Collections();
        Subtypes();
    }

    private void Values()
    {
        Select((Order o) => o.Id);
        Select((Order o) => o.Title);
        Select((Order o) => o.Kind);
        Select((Order o) => (int)o.Kind);
        Select((Order o) => o.Serial);
        Select((Order o) => o.When);
        Select((Order o) => o.Ship);
        Select((Order o) => o.Pay);
        Select((Order o) => o.Lines);
        Select((Order o) => o.ByUser);
        Select((Order o) => o.No * 2 + 1);
        Select((Order o) => o.Total * 2);
        Select((Order o) => o.Weight / 2);
        Select((Order o) => (double)o.No / 4);
        Select((Order o) => (long)o.No);
        Select((Order o) => Math.Round(o.Weight));
        Select((Order o) => Math.Sqrt(o.Weight));
        Select((Order o) => Math.Ceiling(o.Total));
        Select((Order o) => o.No.ToString());
        Select((Order o) => o.Title.ToUpper());
        Select((Order o) => o.Title.Replace("l", "L"));
        Select((Order o) => o.Title.Split(new[] { ' ' }));
        Select((Order o) => string.Concat(o.Title, "-", o.Id));
        Select((Order o) => "/orders/" + o.Id);
        Select((Order o) => o.Batch + o.Id.Length);
        Select((Order o) => o.Rush ? o.Id : o.RootId);
        Select((Order o) => o.CustomerId ?? o.Id);
        Select((Order o) => o.Rush ? o.Batch : "none");
        Select((Order o) => new[] { o.Id, o.RootId, o.Batch });
        Select((Order o) => o.At.AddDays(o.No));
        Select((Order o) => o.At.Date);
        Select((Order o) => o.At.DayOfWeek);
        Select((Order o) => o.At.TimeOfDay);
        Select((Order o) => o.Closed ?? o.At.AddDays(30));
        Select((Order o) => o.Closed ?? Unspecified);
        Select((Order o) => o.Rush ? o.At : Unspecified);
        Select((Order o) => o.Rush ? Unspecified : Start);
        Select((Order o) => o.Rush ? Kind.Paid : Kind.Open);
        Select((Order o) => o.Rush ? Serial(1) : Serial(2));
        Select((Order o) => o.Rush ? o.Serial : Guid.Empty);
        Select((Order o) => o.Ship == null ? "none" : o.Ship.City);
        Select((Order o) => o.Ship ?? new Address { City = "none", PostCode = 1 });
        Select((Order o) => o.Ship ?? new Address { City = o.Title, PostCode = o.No });
        Select((Order o) => o.Rush ? new Address { City = o.Title, PostCode = 2 } : o.Ship);
        Select((Order o) => o.Rush ? o.Ship : null);
        Select((Order o) => o.ByKind[Kind.Open]);
        Select((Order o) => o.ByUser.Keys.ToList());
        Select((Order o) => o.ByKind.Select(pair => pair.Key));
        Select((Order o) => o.ByYear.Values.ToList());
    }

    private void Objects()
    {
        Select((Order o) => new { o.Id, o.Title });
        Select((Order o) => new { o.Serial, o.Kind, o.At, o.When });
        Select((Order o) => new { o.Ship, o.Pay, o.Lines });
        Select((Order o) => new { o.No, Order = o });
        Select((Order o) => new { o.No, Key = Serial(7), State = Kind.Paid, Day = Unspecified });
        Select((Order o) => new { o.Ship, One = 1, Yes = true, Price = "$5", Inner = new { Two = 2, o.Serial } });
        Select((Order o) =>
            new { o.Ship, Count = o.Lines.Count, Sum = o.Lines.Sum(line => line.Quantity), Half = o.Total / 2 });
        Select((Order o) => new { o.Serial, Last = o.Lines.Last(), Later = o.At.AddDays(1), o.At.DayOfWeek, o.Rank });
        Select((Order o) =>
            new { o.Serial, Big = o.Lines.Where(line => line.Quantity > 5).ToList(), Lot = o.Lines[0].Lot });
        Select((Order o) => new { o.Serial, Lots = o.Lines.Select(line => new { line.Lot, line.Kind }) });
        Select((Order o) => new { o.No, Site = new Address { City = o.Title, PostCode = o.No } });
        Select((Order o) => o.Ship == null ? null : new { o.Ship.City, o.Kind });
        Select((Order o) => new { o.No, View = o.Rush ? new OrderView(o.Id, o.Serial, o.Ship) : null });
        Select((Order o) => o.Rush ? new { o.Ship, o.No } : new { o.Ship, No = -o.No });
        Select((Order o) => o.Rush ? new { o.Title } : new { Title = o.RootId });
        Select((Order o) => new { o.Serial, Site = Start.Year > 0 ? new Address { PostCode = o.No } : o.Ship });
        Select((Order o) => new { o.No, Key = Start.Year > 0 ? Serial(1) : o.Serial });
        Select((Order o) => new { o.Serial, Rank = o.Rank ?? 0, Closed = o.Closed ?? Unspecified });
        Select((Order o) => new { o.Serial, Fixed = new { One = 1 }, Text = string.Concat(o.Title, 1, o.No) });
        Select((Order o) => new OrderView(o.Id, o.Serial, o.Ship));
        Select((Order o) => new OrderCard { Heading = o.Title, Lines = o.Lines.Take(1) });
        Select((Order o) => new Order { Id = o.Id, Kind = o.Kind, Ship = o.Ship });
        Select((Order o) => Tuple.Create(o.Id, o.Serial, o.Ship));
        Select((Order o) => new KeyValuePair<Guid, Address?>(o.Serial, o.Ship));
    }

    private void Collections()
    {
        Select((Order o) => o.Tags.Concat(o.Related));
        Select((Order o) => o.Related.Concat(o.Batches));
        Select((Order o) => o.Related.Append(o.Id));
        Select((Order o) => o.Batches.Select(id => "#" + id));
        Select((Order o) => o.Marks.Reverse<int>());
        Select((Order o) => o.Marks.Skip(1).ToArray());
        Select((Order o) => o.Marks.Average());
        Select((Order o) => o.Marks.Aggregate(0, (sum, mark) => sum + mark));
        Select((Order o) => o.Marks.OrderByDescending(mark => mark).ToList());
        Select((Order o) => Enumerable.Range(0, o.No % 3));
        Select((Order o) => o.Rush ? o.Tags : o.Tags.Take(1).ToList());
        Select((Order o) => o.Rush ? o.Lines.Take(1).ToList() : o.Lines);
        Select((Order o) => o.Lines.OrderByDescending(line => line.Quantity).First());
        Select((Order o) => o.Lines.FirstOrDefault(line => line.Kind == Kind.Paid));
        Select((Order o) => o.Lines.ElementAt(0).Kind);
        Select((Order o) => o.Lines.Max(line => line.Quantity));
        Select((Order o) => o.Lines.Select(line => line.Kind).ToList());
        Select((Order o) => o.Lines.Append(new Line("x", 1, Kind.Paid, Serial(9))));
        Select((Order o) => o.Lines.Append(new Line(o.Title, o.No, Kind.Paid, o.Serial)));
        Select((Order o) => o.Lines.Zip(o.Marks, (line, mark) => line.Quantity + mark));
        Select((Order o) => o.Lines.Zip(o.Tags, (line, tag) => new { line.Kind, line.Lot, tag }));
    }

    private void Subtypes()
    {
        Select((Order o) => o.Pay as Card);
        Select((Order o) => o.Pay is Card ? ((Card)o.Pay).Brand : "cash");
        Select((Order o) => new { o.No, Card = o.Pay as Card });
        Select((Order o) => o.Refunds.OfType<Card>());
        Select((Order o) => o.Refunds.OfType<Card>().Select(card => card.State).ToList());
        Select((Order o) => o.Refunds.OfType<Card>().Sum(card => card.Amount));
        Select((Order o) => o.Refunds.OfType<Cash>().FirstOrDefault());
        Select((Order o) => o.Refunds.Where(refund => refund is Card).Select(refund => ((Card)refund).Brand));
        Select((Pet p) => p as Dog);
        Select((Pet p) => p is Cat ? ((Cat)p).Mood : Kind.Shipped);
        Select((Pet p) => new { p.Name, IsDog = p is Dog, Pet = p });
    }
}
